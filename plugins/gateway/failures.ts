import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Gateway } from "./gateway.js";
import { PROBLEM_TYPE, Problem, problemOf, unsupportedType } from "./problems.js";

/** Answers any error with a problem document. */
export function answerFailure(gateway: Gateway, error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const problem = explain(gateway, request, fromFastify(gateway, error) ?? error);
  // Fastify would close the connection at once, which resets it under a client that is still sending and so
  // loses the answer. Node discards the rest of the body, for no longer than the request timeout.
  if (problem.status === 413) reply.removeHeader("connection");
  reply.code(problem.status).headers(problem.headers).type(PROBLEM_TYPE);
  reply.send(JSON.stringify(problem.document(request.id)));
}

/** What the client is told about an error. Logs the cause that it is not told. */
export function explain({ plugin }: Gateway, request: FastifyRequest, error: unknown): Problem {
  const problem = problemOf(error);
  if (problem.cause !== undefined) {
    const { cause } = problem;
    // The route's pattern, since a client may have put a secret in the URL.
    const route = `${request.method} ${request.routeOptions.url}`;
    plugin.log.error({ requestId: request.id }, `${route} failed: ${cause instanceof Error ? cause.message : cause}`);
  }
  return problem;
}

/** Answers bytes that Node could not read as a request, and closes the connection. */
export function answerMalformed(error: NodeJS.ErrnoException, socket: Socket): void {
  if (error.code === "ECONNRESET" || !socket.writable) return void socket.destroy();
  let problem = new Problem(400, "INVALID_INPUT", "The request is not valid HTTP/1.1.");
  if (error.code === "HPE_HEADER_OVERFLOW") {
    problem = new Problem(431, "PAYLOAD_TOO_LARGE", "The URL and the headers are too long. Keep them under 16 KiB.");
  } else if (error.code === "ERR_HTTP_REQUEST_TIMEOUT") {
    problem = new Problem(408, "DEADLINE_EXCEEDED", "The request took too long to arrive. Send it again.");
  }
  const body = JSON.stringify(problem.document());
  const head = `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}\r\nconnection: close`;
  socket.write(`${head}\r\ncontent-type: ${PROBLEM_TYPE}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  socket.destroySoon();
}

function fromFastify({ settings }: Gateway, error: unknown): Problem | undefined {
  const { code, statusCode = 500 } = error as { code?: string; statusCode?: number };
  switch (code) {
    case "FST_ERR_CTP_BODY_TOO_LARGE": {
      const detail = `The body is over the limit of ${settings.limits.bodyBytes} bytes. Send less in one request.`;
      return new Problem(413, "PAYLOAD_TOO_LARGE", detail);
    }
    case "FST_ERR_CTP_INVALID_MEDIA_TYPE":
      return unsupportedType("Content-Type is not a media type. Use one such as application/json.");
    case "FST_ERR_BAD_URL":
      return new Problem(400, "INVALID_INPUT", "The path has a broken % escape. Percent-encode it as UTF-8.");
    default:
      return statusCode < 500 ? new Problem(statusCode, "INVALID_INPUT", (error as Error).message) : undefined;
  }
}
