import { createReadStream, type Stats } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { extname, join, relative, sep } from "node:path";
import type { FastifyReply, FastifyRequest } from "fastify";

const TYPES = new Map(
  Object.entries({
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".mjs": "text/javascript; charset=utf-8",
    ".txt": "text/plain; charset=utf-8",
    ".md": "text/markdown; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
    ".json": "application/json",
    ".map": "application/json",
    ".xml": "application/xml",
    ".pdf": "application/pdf",
    ".wasm": "application/wasm",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".webp": "image/webp",
    ".avif": "image/avif",
    ".ico": "image/x-icon",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
    ".ttf": "font/ttf",
  }),
);

export interface FoundFile {
  path: string;
  stats: Stats;
}

/**
 * The file at `wanted` in a plugin's folder, or a folder's index.html, if `listed` covers it. Both the path that
 * was asked for and the one that its links lead to must be listed.
 */
export async function findListedFile(dir: string, listed: string[], wanted: string): Promise<FoundFile | undefined> {
  const parts = wanted.replace(/\/$/, "").split("/");
  if (/[\\\0]/.test(wanted) || !isListed(listed, parts)) return undefined;
  try {
    const path = await realpath(join(dir, ...parts));
    if (!isListed(listed, relative(await realpath(dir), path).split(sep))) return undefined;
    const stats = await stat(path);
    if (stats.isFile()) return { path, stats };
    return stats.isDirectory() && wanted.endsWith("/") ? findListedFile(dir, listed, `${wanted}index.html`) : undefined;
  } catch {
    return undefined;
  }
}

/** Sends a file so that the browser asks each time whether it has changed. */
export function sendFile(request: FastifyRequest, reply: FastifyReply, { path, stats }: FoundFile): FastifyReply {
  const etag = `W/"${stats.size.toString(36)}-${stats.ctimeMs.toString(36)}"`;
  reply.headers({ etag, "cache-control": "no-cache", "referrer-policy": "no-referrer" });
  if (request.headers["if-none-match"] === etag) return reply.code(304).send();
  reply.type(TYPES.get(extname(path).toLowerCase()) ?? "application/octet-stream");
  return reply.header("content-length", stats.size).send(createReadStream(path));
}

/** A hidden file inside a listed folder is not listed. */
function isListed(listed: string[], parts: string[]): boolean {
  if (parts.some((part) => part === "" || part === "..")) return false;
  return listed.some((entry) => {
    const base = entry.split("/").filter((part) => part !== "" && part !== ".");
    const isBelow = base.every((part, index) => parts[index] === part);
    return isBelow && !parts.slice(base.length).some((part) => part.startsWith("."));
  });
}
