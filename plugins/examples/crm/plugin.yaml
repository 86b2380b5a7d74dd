id: crm
version: 1.0.0
description: Closes deals, and tells whoever listens.
capabilities:
  crm.deal.close:
    kind: command
    permission: crm.deal.write
    input:
      type: object
      required: [dealId]
      properties:
        dealId: { type: string, minLength: 1 }
        amount: { type: number, minimum: 0 }
publishes:
  crm.deal.closed:
    schema:
      type: object
      required: [dealId, amount]
      properties:
        dealId: { type: string }
        amount: { type: number }
  platform.notification: {}
