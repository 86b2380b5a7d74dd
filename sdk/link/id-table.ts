const MAX_ID = 0x3fff_ffff;

/**
 * Gives short-lived values a number. A Map would do, but one with much traffic keeps replacing its table, and the dead
 * tables keep their values from being collected young.
 */
export class IdTable<Value> {
  size = 0;
  #ids: number[] = Array(16).fill(0);
  #values: (Value | undefined)[] = Array(16).fill(undefined);
  #lastId = 0;

  /** Returns the id, which is never 0. */
  add(value: Value): number {
    if (2 * ++this.size > this.#ids.length) this.#grow();
    do this.#lastId = (this.#lastId % MAX_ID) + 1;
    while (this.#ids[this.#lastId & (this.#ids.length - 1)] !== 0);
    this.#put(this.#lastId, value);
    return this.#lastId;
  }

  get(id: number): Value | undefined {
    const slot = id & (this.#ids.length - 1);
    return this.#ids[slot] === id ? this.#values[slot] : undefined;
  }

  /** Removes the value, and returns it. */
  take(id: number): Value | undefined {
    const value = this.get(id);
    if (value === undefined) return undefined;
    const slot = id & (this.#ids.length - 1);
    this.#ids[slot] = 0;
    this.#values[slot] = undefined;
    this.size--;
    return value;
  }

  /** A copy, in no order. */
  entries(): [number, Value][] {
    return this.#ids.flatMap((id, slot) => (id === 0 ? [] : [[id, this.#values[slot]] as [number, Value]]));
  }

  /** Ids that differ in their low bits still do with one bit more, so nothing collides. */
  #grow(): void {
    const entries = this.entries();
    this.#values = Array(2 * this.#ids.length).fill(undefined);
    this.#ids = Array(this.#values.length).fill(0);
    for (const [id, value] of entries) this.#put(id, value);
  }

  #put(id: number, value: Value): void {
    const slot = id & (this.#ids.length - 1);
    this.#ids[slot] = id;
    this.#values[slot] = value;
  }
}
