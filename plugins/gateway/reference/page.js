// Shows /openapi.json. All that comes from manifests is set as text, and the token stays in this page's memory.
const [signIn, token, filter, message, list] = ["sign-in", "token", "filter", "message", "operations"].map((id) =>
  document.getElementById(id),
);
const authorization = () => ({ authorization: `Bearer ${token.value.trim()}` });

signIn.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    const response = await fetch("../openapi.json", { headers: authorization() });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.detail);
    showApi(answer);
  } catch (error) {
    message.textContent = error.message;
  }
});

filter.addEventListener("input", () => {
  const wanted = filter.value.toLowerCase();
  for (const section of list.children) {
    const operations = [...section.querySelectorAll("details")];
    for (const each of operations) each.hidden = !each.firstChild.textContent.toLowerCase().includes(wanted);
    section.hidden = operations.every((each) => each.hidden);
  }
  message.textContent = [...list.children].every((section) => section.hidden) ? "No operation matches." : "";
});

function showApi(api) {
  const sections = new Map();
  for (const [path, methods] of Object.entries(api.paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      const [tag] = operation.tags;
      if (!sections.has(tag)) sections.set(tag, element("section", {}, element("h2", {}, tag)));
      sections.get(tag).append(operationView(api, { ...operation, path, method: method.toUpperCase() }));
    }
  }
  list.replaceChildren(...sections.values());
  message.textContent = "";
  signIn.hidden = true;
  filter.hidden = false;
  filter.focus();
}

function operationView(api, operation) {
  const { method, path, summary = "", security, requestBody, responses } = operation;
  const access = security.length === 0 ? "public" : security[0].bearer.join(", ") || "any token";
  const success = Object.values(responses)[0].content ?? {};
  const heading = element(
    "summary",
    {},
    element("span", { className: `method ${method}` }, method),
    element("span", { className: "title" }, element("code", {}, path), element("small", {}, summary)),
    element("span", { className: "access" }, access),
  );
  const schemas = [schemaView(api, "Body", requestBody?.content), schemaView(api, "Response", success)];
  const trial = "text/event-stream" in success ? element("p", {}, "Read this stream with curl -N.") : form(operation);
  return element("details", {}, heading, element("div", { className: "panel" }, trial, element("div", {}, ...schemas)));
}

function schemaView(api, title, content) {
  const name = content?.["application/json"]?.schema.$ref?.split("/").at(-1);
  if (!name) return "";
  const text = JSON.stringify(api.components.schemas[name], null, 2).replaceAll(`#/components/schemas/${name}`, "#");
  return element("div", {}, element("h3", {}, `${title} schema`), element("pre", { tabIndex: 0 }, text));
}

function form(operation) {
  const fields = operation.parameters.map((parameter) => {
    const input = element("input", { required: parameter.required, value: parameter.example ?? "" });
    const hint = element("small", {}, [parameter.in, parameter.schema.type].filter(Boolean).join(", "));
    return { ...parameter, input, label: element("label", {}, `${parameter.name} `, hint, input) };
  });
  const body = operation.requestBody && element("textarea", { rows: 5, value: "{}", spellcheck: false });
  const result = element("pre", { hidden: true, tabIndex: 0, role: "status" });
  const onsubmit = async (event) => {
    event.preventDefault();
    result.textContent = await send(operation, fields, body?.value).catch((error) => error.message);
    result.hidden = false;
  };
  const labels = [...fields.map((field) => field.label), body ? element("label", {}, "Body", body) : ""];
  return element("form", { onsubmit }, element("h3", {}, "Try it"), ...labels, element("button", {}, "Send"), result);
}

async function send({ method, path }, fields, body) {
  const headers = { ...authorization(), ...(body && { "content-type": "application/json" }) };
  const query = new URLSearchParams();
  let filled = path;
  for (const { name, in: place, input } of fields.filter((field) => field.input.value !== "")) {
    if (place === "path") filled = filled.replace(`{${name}}`, encodeURIComponent(input.value));
    else if (place === "query") query.append(name, input.value);
    else headers[name] = input.value;
  }
  const response = await fetch(`..${filled}?${query}`, { method, headers, body });
  const text = await response.text();
  const isJson = text !== "" && /json/.test(response.headers.get("content-type"));
  return `${response.status} ${response.statusText}\n\n${isJson ? JSON.stringify(JSON.parse(text), null, 2) : text}`;
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
