import { useState } from "preact/hooks";
import { refreshKernel } from "./kernel.js";

export interface Action {
  busy: boolean;
  error?: Error;
  /** Does nothing while earlier work is running. */
  run(work: () => Promise<unknown>): void;
}

/** The state of something that the operator sets off. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ busy: false });
  return {
    ...state,
    async run(work) {
      if (state.busy) return;
      setState({ busy: true });
      try {
        await work();
        setState({ busy: false });
      } catch (error) {
        setState({ busy: false, error: error as Error });
      }
      refreshKernel();
    },
  };
}
