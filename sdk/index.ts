export { CapabilityError, type FieldError } from "../proto/errors.js";
export type {
  Bus,
  BusEvent,
  CallAllOptions,
  CallOptions,
  Principal,
  ProviderResult,
  Published,
  PublishOptions,
} from "./api/bus.js";
export type { Context, EventContext, Logger, Plugin } from "./api/context.js";
export { definePlugin, type PluginDefinition, type Resource } from "./api/definition.js";
export { RejectEventError, RetryEventError } from "./api/event-errors.js";
export type { HttpRequest, HttpResponse, WebhookRequest } from "./api/http.js";
export type { Registry } from "./api/registry.js";
export type { Store, StoreEntry } from "./api/store.js";
export {
  verifyGitHubWebhook,
  verifyHmacWebhook,
  verifyStandardWebhook,
  verifyStripeWebhook,
  WebhookAuthenticationError,
} from "./http/webhook-verifiers.js";
