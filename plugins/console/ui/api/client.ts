import { stringify } from "../text/json.js";

export interface FieldError {
  field: string;
  message: string;
}

/** A problem document from the gateway or, with the status 0, no answer at all. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly fieldErrors: FieldError[] = [],
  ) {
    super(message);
  }
}

interface RequestOptions {
  body?: unknown;
  signal?: AbortSignal;
  token?: string;
}

let credentials: { token: string; onRefused(): void } | undefined;

/** Sets the token of later requests, and what happens once the gateway no longer takes it. */
export function authorize(given: typeof credentials): void {
  credentials = given;
}

/** Calls one of the kernel's controls, named without `kernel.`. */
export async function control<Result>(name: string, input: object = {}, signal?: AbortSignal): Promise<Result> {
  const response = await request(`/api/workspaces/default/capabilities/kernel.${name}`, { body: input, signal });
  return response.json().catch(() => Promise.reject(signal?.reason ?? unreachable()));
}

/** A POST if there is a body, and otherwise a GET. Rejects with an ApiError unless it succeeds or is aborted. */
export async function request(path: string, options: RequestOptions = {}): Promise<Response> {
  const used = credentials;
  const { body, signal, token = used?.token } = options;
  const response = await fetch(path, {
    method: body === undefined ? "GET" : "POST",
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body !== undefined && { "content-type": "application/json" }),
    },
    body: body === undefined ? undefined : stringify(body),
    signal,
  }).catch(() => Promise.reject(unreachable()));
  if (response.ok) return response;

  const problem: { code?: string; detail?: string; fieldErrors?: FieldError[] } = await response
    .json()
    .catch(() => ({}));
  if (response.status === 401 && used === credentials && token === used?.token) used?.onRefused();
  const detail = problem.detail ?? `The server answered ${response.status}. Check the proxy in front of the kernel.`;
  throw new ApiError(response.status, problem.code ?? "UNAVAILABLE", detail, problem.fieldErrors);
}

/** Whether the same request may work in a moment, as it does once a restart is over. */
export function isPassing(error: unknown): boolean {
  return error instanceof ApiError && [0, 429, 502, 503, 504].includes(error.status);
}

function unreachable(): ApiError {
  return new ApiError(0, "UNREACHABLE", 'The kernel does not answer. Check that it runs, with "kernel status".');
}
