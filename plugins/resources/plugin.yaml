id: resources
version: 1.0.0
name: Resources
description: Stores the objects of the kinds that plugins declare, and has their owners reconcile them.
calls: [kernel.resource.owners, kernel.dlq.list]
capabilities:
  resources.create:
    description: Creates an object, unless its name is taken.
    kind: command
    input:
      type: object
      additionalProperties: false
      required: [kind, name, spec]
      properties:
        kind: &kind { type: string, maxLength: 255 }
        name: &name { type: string, minLength: 1, maxLength: 100 }
        spec: {}
  resources.read:
    description: Reads an object.
    idempotent: true
    input:
      type: object
      additionalProperties: false
      required: [kind, name]
      properties: { kind: *kind, name: *name }
  resources.list:
    description: Lists a kind's objects by name. Pass a page's next as after.
    idempotent: true
    input:
      type: object
      additionalProperties: false
      required: [kind]
      properties:
        kind: *kind
        after: { type: string }
        limit: { type: integer, minimum: 1, maximum: 1000 }
  resources.update:
    description: Replaces an object's spec. With a version, only if the object still has it.
    kind: command
    input:
      type: object
      additionalProperties: false
      required: [kind, name, spec]
      properties:
        kind: *kind
        name: *name
        spec: {}
        version: &version { type: integer, minimum: 1 }
  resources.delete:
    description: Deletes an object. With a version, only if the object still has it.
    kind: command
    input:
      type: object
      additionalProperties: false
      required: [kind, name]
      properties: { kind: *kind, name: *name, version: *version }
  resources.reconcile:
    description: What the SDK of a kind's owner calls around its reconcile handler. Nobody else may.
    kind: command
    idempotent: true
    permission: kernel.write
    input:
      type: object
      required: [kind, step]
      properties: { kind: *kind, step: { enum: [all, read, forget] }, name: *name, version: *version }
publishes:
  resources.>: {}
  resources.check: { private: true }
  resources.sweep: { private: true }
subscribes:
  resources.check: { attempts: 100 }
  resources.sweep: { attempts: 100, concurrency: 4 }
