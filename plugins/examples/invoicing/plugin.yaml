id: invoicing
version: 1.0.0
description: Books an invoice for each closed deal, if its ledger is switched on.
dependencies:
  crm: ^1.0.0
subscribes:
  crm.deal.closed: { attempts: 3, backoff: [1s, 2s] }
publishes: [platform.notification]
capabilities:
  invoicing.invoice.list: { idempotent: true }
config:
  type: object
  properties:
    ledger:
      description: Invoices can be booked only while this is on.
      type: string
      enum: ["on", "off"]
      default: "off"
