id: targets
version: 1.0.0
description: Announces each sales goal that the closed deals reach.
resources:
  targets.goal:
    permission: targets.write
    schema:
      type: object
      required: [amount]
      properties:
        amount: { type: number, exclusiveMinimum: 0 }
subscribes: [crm.deal.closed, targets.total.changed]
publishes:
  targets.total.changed: { private: true }
  platform.notification: {}
