import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/project.js";

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .map((file) => join(folder, String(file)))
    .filter((file) => ending.test(file) && !/(^|\/)(dist|node_modules|\.kernel)\//.test(file));

/** Each import in a folder: a path from the root, or the name of a package. */
function importsIn(folder) {
  return filesIn(folder, /\.tsx?$/).flatMap((file) =>
    [...readFileSync(join(ROOT, file), "utf8").matchAll(/(?:\bfrom |\bimport\(|^import )"([^"]+)"/gm)].map(
      ([, name]) => ({
        file,
        target: name.startsWith(".") ? `/${relative(ROOT, resolve(ROOT, dirname(file), name))}` : name,
      }),
    ),
  );
}

test.each([
  ["proto", ["proto"]],
  ["sdk", ["sdk", "proto"]],
  ["kernel", ["kernel", "sdk", "proto"]],
])("%s imports only from %s", (folder, allowed) => {
  const own = importsIn(folder).filter(({ target }) => target.startsWith("/"));
  expect(own.length).toBeGreaterThan(0);
  expect(own.filter(({ target }) => !allowed.includes(target.split("/")[1]))).toEqual([]);
});

test("plugins import only busbar/sdk, their own files and libraries", () => {
  const homeOf = (file) =>
    `/${file
      .split("/")
      .slice(0, file.startsWith("plugins/examples/") ? 3 : 2)
      .join("/")}/`;
  const imports = importsIn("plugins").filter(({ file }) => !file.endsWith(".test.ts"));
  expect(imports.map(({ target }) => target)).toContain("busbar/sdk");
  const isForeign = ({ file, target }) =>
    target.startsWith("/") ? !target.startsWith(homeOf(file)) : /^(nats$|busbar(?!\/sdk$))/.test(target);
  expect(imports.filter(isForeign)).toEqual([]);
});

test("every link in the manual leads to a file and a heading, and the README lists every page", () => {
  const pages = filesIn("docs", /\.md$/);
  const anchorsOf = (path) =>
    [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = ["README.md", ...pages].flatMap((page) =>
    [...readFileSync(join(ROOT, page), "utf8").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(
      ([link, file, anchor]) => {
        const path = file ? resolve(ROOT, dirname(page), file) : join(ROOT, page);
        return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : `${page}: ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
  const readme = readFileSync(join(ROOT, "README.md"), "utf8");
  expect(pages.filter((page) => !readme.includes(`(${page}`))).toEqual([]);
});
