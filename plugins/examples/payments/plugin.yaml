id: payments
version: 1.0.0
description: Records the payments that Stripe reports by webhook, and shows them over HTTP.
webhook: true
assets: [page]
menu:
  - { title: Stripe setup, page: page/index.html }
http:
  GET /payments/{id}:
    description: Shows one payment.
    permission: payments.read
    params: { type: object, properties: { id: { type: string, pattern: "^pi_" } } }
    response: &payment
      type: object
      required: [id, amount, currency]
      properties:
        id: { type: string }
        amount: { type: integer, description: "In the currency's smallest unit." }
        currency: { type: string }
capabilities:
  payments.list:
    description: Lists the payments of the workspace, by id.
    permission: payments.read
    input:
      type: object
      properties:
        after: { type: string }
        limit: { type: integer, minimum: 1, maximum: 100 }
    output: { type: array, items: *payment }
publishes:
  payments.received: { schema: *payment }
config:
  type: object
  properties:
    signingSecret: { type: string, secret: true, description: The signing secret that Stripe shows for the endpoint. }
