id: gateway
version: 1.0.0
name: HTTP gateway
description: Serves capabilities, events, plugin endpoints and webhooks over HTTP.
calls: [">", "kernel.>", "$http", "$webhook"]
publishes: [">"]
assets: [reference]
supervision: { maxRestarts: 2 }
config:
  type: object
  additionalProperties: false
  properties:
    host: { type: string, default: 127.0.0.1 }
    port: { type: integer, minimum: 0, maximum: 65535, default: 7420 }
    prefix:
      description: The path below which plugin endpoints are served, such as /api/plugins.
      type: string
      pattern: "^(?!/(assets|console|docs|api/webhooks|api/workspaces)(/|$))(/[\\w-][\\w.-]*)+$"
      default: /api/plugins
    trustProxy:
      description: Addresses or ranges of proxies whose X-Forwarded-For names the client.
      type: array
      items: { type: string }
      default: []
    roles:
      description: The permissions of each role. The roles admin and viewer are built in.
      type: object
      propertyNames: { not: { enum: [admin, viewer] } }
      additionalProperties: { type: array, items: { type: string, minLength: 1 } }
      default: {}
    jwt:
      description: Accepts JWTs from this issuer.
      type: object
      additionalProperties: false
      required: [issuer, audience, jwksUrl]
      properties:
        issuer: { type: string, minLength: 1 }
        audience: { type: string, minLength: 1 }
        jwksUrl: { type: string, pattern: "^https?://[^/]" }
        rolesClaim: { type: string, default: roles }
        workspacesClaim: { type: string, default: workspaces }
    limits:
      type: object
      additionalProperties: false
      default: {}
      properties:
        bodyBytes: { type: integer, minimum: 1, maximum: 2097152, default: 1048576 }
        jsonDepth: { type: integer, minimum: 1, maximum: 1000, default: 64 }
        requestsPerMinute: { type: integer, minimum: 1, default: 3000000 }
        anonymousRequestsPerMinute: { type: integer, minimum: 1, default: 600000 }
        streams: { type: integer, minimum: 0, default: 256 }
