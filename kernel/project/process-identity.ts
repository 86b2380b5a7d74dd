import { readFileSync } from "node:fs";
import { hasCode } from "../../proto/errors.js";

/** A process, told apart from a later one with the same id where the system allows. */
export interface ProcessIdentity {
  pid: number;
  startedAt?: string;
}

export function identify(pid: number): ProcessIdentity {
  return { pid, startedAt: readStat(pid)?.startedAt };
}

export function isRunning({ pid, startedAt }: ProcessIdentity): boolean {
  if (!Number.isInteger(pid) || pid <= 0) return false;
  const stat = readStat(pid);
  if (stat) return stat.state !== "Z" && (startedAt === undefined || stat.startedAt === startedAt);
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return hasCode(error, "EPERM");
  }
}

/** Resident bytes, where `/proc` exists. It works even when the process is too busy to report. */
export function residentBytes(pid: number): number | undefined {
  const kilobytes = /^VmRSS:\s*(\d+)/m.exec(readProc(`${pid}/status`) ?? "")?.[1];
  return kilobytes === undefined ? undefined : Number(kilobytes) * 1024;
}

/** The processes below this one, where `/proc` lists them. */
export function descendantsOf(pid: number): number[] {
  const children = (readProc(`${pid}/task/${pid}/children`) ?? "").split(" ").filter(Boolean).map(Number);
  return children.flatMap((child) => [child, ...descendantsOf(child)]);
}

function readStat(pid: number): { state: string | undefined; startedAt: string } | undefined {
  const text = readProc(`${pid}/stat`);
  if (!text) return undefined;
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  return { state: fields[0], startedAt: `${readProc("sys/kernel/random/boot_id")?.trim()}/${fields[19]}` };
}

function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return undefined;
  }
}
