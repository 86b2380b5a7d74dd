import type { ComponentChildren, VNode } from "preact";

interface FormProps {
  class?: string;
  onSubmit(): void;
  children: ComponentChildren;
}

export function Form({ onSubmit, ...rest }: FormProps): VNode {
  return (
    <form
      {...rest}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    />
  );
}

interface EntryProps {
  label: string;
  value: string;
  onChange(value: string): void;
}

interface TextProps extends EntryProps {
  placeholder?: string;
  required?: boolean;
  list?: string;
  secret?: boolean;
}

export function TextField({ label, onChange, secret, ...rest }: TextProps): VNode {
  const shared = { ...rest, autocomplete: "off", autocapitalize: "off", spellcheck: false } as const;
  return (
    <label class="field">
      <span>{label}</span>
      <input
        {...shared}
        type={(secret ? "password" : "text") as "text"}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  );
}

export function JsonField({ label, value, onChange, rows = 7 }: EntryProps & { rows?: number }): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <textarea rows={rows} value={value} spellcheck={false} onInput={(event) => onChange(event.currentTarget.value)} />
    </label>
  );
}

type Options = [value: string, title: string][];

/** With `bare`, the label is only read out. */
export function Choice({
  label,
  value,
  onChange,
  options,
  bare,
}: EntryProps & { options: Options; bare?: boolean }): VNode {
  const all: Options = options.some(([each]) => each === value) ? options : [...options, [value, value]];
  return (
    <label class="field">
      <span class={bare ? "unseen" : undefined}>{label}</span>
      <select value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {all.map(([each, title]) => (
          <option key={each} value={each}>
            {title}
          </option>
        ))}
      </select>
    </label>
  );
}
