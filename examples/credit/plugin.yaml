id: credit
version: 1.0.0
description: A plugin in Python. It objects to deals beyond a credit line, and reports the closed ones.
command: python3 -u main.py
capabilities:
  deal.check: { order: 20, idempotent: true }
subscribes: [crm.deal.closed]
publishes: [platform.notification]
