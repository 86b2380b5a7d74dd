/** One JSON value of a file, not yet parsed. */
export interface RecordText {
  text: string;
  /** Where it starts. */
  line: number;
}

/** A fault after which the rest of the file cannot be told apart into records. */
export class LayoutError extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

/** Thrown for what follows a whole array: the file is then JSON Lines whose first record is an array. */
export class SecondValueError extends LayoutError {}

/** Well above the largest payload, however it is indented. */
const MAX_RECORD_LENGTH = 16 * 2 ** 20;
/** Files that were joined have a byte-order mark before each part. */
const BLANK = " \t\n\ufeff";

/** Cuts text, as it comes, into the items of one JSON array, or into JSON values that follow each other. */
export class Splitter {
  line = 1;
  /** What may come next outside a record. */
  #expected: "opening" | "first" | "record" | "comma" | "nothing";
  #record: RecordText | undefined;
  #depth = 0;
  #inString = false;
  #escaped = false;

  constructor(private readonly isArray: boolean) {
    this.#expected = isArray ? "opening" : "record";
  }

  *take(text: string): Generator<RecordText> {
    let start = 0;
    for (let index = 0; index < text.length; index++) {
      const character = text[index] as string;
      if (!this.#record && this.#starts(character)) {
        this.#record = { text: "", line: this.line };
        start = index;
      }
      const ending = this.#record && this.#ending(character);
      if (ending) yield this.#finish(text.slice(start, ending === "with" ? index + 1 : index));
      if (ending === "before") this.#starts(character);
      if (character === "\n") this.line++;
    }
    if (!this.#record) return;
    this.#record.text += text.slice(start);
    if (this.#record.text.length > MAX_RECORD_LENGTH)
      throw new LayoutError(
        this.#record.line,
        "this record has no end within 16 MB. Close its brackets, or shorten it",
      );
  }

  *end(): Generator<RecordText> {
    if (this.#record && this.#depth > 0)
      throw new LayoutError(this.#record.line, "the record that starts here has no end. Close its brackets");
    if (this.#record) yield this.#finish("");
    if (this.isArray && this.#expected !== "nothing")
      throw new LayoutError(this.line, 'the array has no "]". Check whether the file was cut short');
  }

  /** Follows the text between records. Returns whether the character is the first of one. */
  #starts(character: string): boolean {
    const expected = this.#expected;
    if (BLANK.includes(character)) return false;
    if (expected === "nothing") throw new SecondValueError(this.line, "text follows the end of the array. Remove it");
    if (expected === "opening") this.#expected = "first";
    else if (character === "]" && expected !== "record") this.#expected = "nothing";
    else if (character === "," && expected === "comma") this.#expected = "record";
    else if (expected === "comma") throw new LayoutError(this.line, "a comma is missing before this record. Add it");
    else if (character === "," || (character === "]" && this.isArray))
      throw new LayoutError(
        this.line,
        `a comma stands ${this.isArray ? "before no record" : "between records, which JSON Lines does not allow"}. Remove it`,
      );
    else return true;
    return false;
  }

  /** Whether the record ends with this character, or before it. */
  #ending(character: string): "with" | "before" | undefined {
    if (this.#inString) {
      // A string cannot span lines, so a missing quote spoils one line and no more.
      if (character === "\n") return "before";
      if (character === '"' && !this.#escaped) this.#inString = false;
      this.#escaped = character === "\\" && !this.#escaped;
      return undefined;
    }
    if (character === '"') this.#inString = true;
    else if (character === "{" || character === "[") this.#depth++;
    else if (this.#depth > 0)
      return (character === "}" || character === "]") && --this.#depth === 0 ? "with" : undefined;
    else if (character === "\n" || (this.isArray && (character === "," || character === "]"))) return "before";
    return undefined;
  }

  #finish(rest: string): RecordText {
    const { text, line } = this.#record as RecordText;
    this.#record = undefined;
    this.#depth = 0;
    this.#inString = false;
    this.#escaped = false;
    if (this.isArray) this.#expected = "comma";
    return { text: text + rest, line };
  }
}
