import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useAction } from "../state/action.js";
import { Problem } from "./feedback.js";
import { Form } from "./form.js";

interface Props {
  title: string;
  /** The text of the button that goes ahead. */
  verb: string;
  danger?: boolean;
  /** The dialog closes when it resolves, and shows the error when it rejects. Without it, the button is off. */
  onConfirm: (() => Promise<unknown>) | undefined;
  onClose(): void;
  children: ComponentChildren;
}

/** A modal question. The browser keeps the focus inside it, and gives it back afterwards. */
export function Dialog({ title, verb, danger, onConfirm, onClose, children }: Props): VNode {
  const element = useRef<HTMLDialogElement>(null);
  const id = useId();
  const action = useAction();
  useLayoutEffect(() => element.current?.showModal(), []);
  const close = (): void => element.current?.close();
  return (
    <dialog ref={element} aria-labelledby={id} onClose={onClose}>
      <Form class="stack" onSubmit={() => onConfirm && action.run(() => onConfirm().then(close))}>
        <h2 id={id}>{title}</h2>
        {children}
        <Problem error={action.error} />
        <div class="row end">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button type="submit" class={danger ? "danger" : "primary"} disabled={!onConfirm} aria-busy={action.busy}>
            {verb}
          </button>
        </div>
      </Form>
    </dialog>
  );
}
