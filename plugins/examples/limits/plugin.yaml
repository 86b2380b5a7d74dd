id: limits
version: 1.0.0
description: Objects to deals above an amount, which each workspace can set for itself.
capabilities:
  deal.check:
    order: 10
    idempotent: true
    input:
      type: object
      required: [dealId, amount]
      properties:
        dealId: { type: string }
        amount: { type: number }
    output:
      type: object
      properties:
        objection: { type: string }
config:
  type: object
  properties:
    maxAmount: { type: number, minimum: 0, description: With none set there is no limit. }
