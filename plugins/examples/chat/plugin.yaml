id: chat
version: 1.0.0
description: Turns anybody's notifications into channel messages.
capabilities:
  chat.message.list:
    idempotent: true
    input:
      type: object
      properties:
        channel: { type: string }
subscribes: [platform.notification]
publishes: [chat.message.posted]
