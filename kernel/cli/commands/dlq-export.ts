import { fstatSync } from "node:fs";
import { open, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import type { Command } from "commander";
import { hasCode, messageOf } from "../../../proto/errors.js";
import { detailedLetters } from "../dead-letters/fetching.js";
import { lettersText, missingText, selecting, selectorOf } from "../dead-letters/selection.js";
import { printable, remark } from "../output.js";
import { Progress } from "../progress.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  selecting(parent.command("export").description("Write dead letters as JSON Lines, with their history; they stay"))
    .option("-o, --output <file>", "a new file to write to (default: stdout)")
    .option("--json", "changes nothing: an export is always JSON Lines")
    .action((ids: string[], { output }: { output?: string }, command: Command) =>
      withKernel(command, async (bus) => {
        const unseen = new Set(ids);
        // What reads a pipe may print to the terminal, across the bar.
        const progress = output || fstatSync(process.stdout.fd).isFile() ? new Progress("Exporting", 0) : undefined;
        let count = 0;
        async function* lines(): AsyncGenerator<string> {
          for await (const letter of detailedLetters(bus, selectorOf(command))) {
            unseen.delete(letter.id);
            count++;
            progress?.set(count);
            yield `${printable(JSON.stringify(letter))}\n`;
          }
        }
        try {
          await (output ? writeNewFile(output, lines()) : pipeline(lines(), process.stdout, { end: false }));
        } catch (error) {
          if (hasCode(error, "EPIPE")) return;
          throw error;
        } finally {
          progress?.end();
        }
        remark(`Exported ${lettersText(count)}${output ? ` to ${output}` : ""}.`);
        if (unseen.size > 0) throw new Error(missingText([...unseen]));
      }),
    );
}

/** An earlier export may be the only copy of discarded letters, so it is never replaced. */
async function writeNewFile(path: string, lines: AsyncIterable<string>): Promise<void> {
  const file = await open(path, "wx", 0o600).catch((error: unknown) => {
    const cause = hasCode(error, "EEXIST") ? "already exists" : `cannot be written: ${messageOf(error)}`;
    throw new Error(`${path} ${cause}. Give another name to --output.`);
  });
  try {
    await pipeline(lines, file.createWriteStream({ flush: true }));
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  }
}
