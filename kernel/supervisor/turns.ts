/** Runs the tasks of one name one after another, and those of different names side by side. */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>();

  take<Result>(name: string, task: () => Promise<Result>): Promise<Result> {
    const result = (this.#last.get(name) ?? Promise.resolve()).then(task);
    const done = result
      .catch(() => {})
      .then(() => {
        if (this.#last.get(name) === done) this.#last.delete(name);
      });
    this.#last.set(name, done);
    return result;
  }

  /** Resolves once the tasks that were given so far have ended. */
  async idle(name: string): Promise<void> {
    await this.#last.get(name);
  }
}
