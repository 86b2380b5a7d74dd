/*eslint-disable block-scoped-var, id-length, no-control-regex, no-magic-numbers, no-mixed-operators, no-prototype-builtins, no-redeclare, no-shadow, no-var, sort-vars, default-case, jsdoc/require-param*/
import $protobuf from "protobufjs/minimal.js";

// Common aliases
const $Reader = $protobuf.Reader, $Writer = $protobuf.Writer, $util = $protobuf.util;
const $Object = $util.global.Object, $undefined = $util.global.undefined, $Error = $util.global.Error, $RangeError = $util.global.RangeError;

// Exported root namespace
const $root = $protobuf.roots["busbar"] || ($protobuf.roots["busbar"] = {});

export const busbar = $root.busbar = (() => {

    /**
     * Namespace busbar.
     * @exports busbar
     * @namespace
     */
    const busbar = {};

    busbar.Context = (function() {

        /**
         * Properties of a Context.
         * @typedef {Object} busbar.Context.$Properties
         * @property {string|null} [traceId] Context traceId
         * @property {string|null} [spanId] Context spanId
         * @property {string|null} [requestId] Context requestId
         * @property {string|null} [principal] Context principal
         * @property {string|null} [locale] Context locale
         * @property {string|null} [headers] Context headers
         * @property {string|null} [traceState] Context traceState
         * @property {boolean|null} [unsampled] Context unsampled
         * @property {boolean|null} [afterDeadLetter] Context afterDeadLetter
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a Context.
         * @memberof busbar
         * @interface IContext
         * @augments busbar.Context.$Properties
         * @deprecated Use busbar.Context.$Properties instead.
         */

        /**
         * Shape of a Context.
         * @typedef {busbar.Context.$Properties} busbar.Context.$Shape
         */

        /**
         * Constructs a new Context.
         * @memberof busbar
         * @classdesc Represents a Context.
         * @constructor
         * @param {busbar.Context.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Context = function (properties) {
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Context traceId.
         * @member {string} traceId
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.traceId = "";

        /**
         * Context spanId.
         * @member {string} spanId
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.spanId = "";

        /**
         * Context requestId.
         * @member {string} requestId
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.requestId = "";

        /**
         * Context principal.
         * @member {string} principal
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.principal = "";

        /**
         * Context locale.
         * @member {string} locale
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.locale = "";

        /**
         * Context headers.
         * @member {string} headers
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.headers = "";

        /**
         * Context traceState.
         * @member {string} traceState
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.traceState = "";

        /**
         * Context unsampled.
         * @member {boolean} unsampled
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.unsampled = false;

        /**
         * Context afterDeadLetter.
         * @member {boolean} afterDeadLetter
         * @memberof busbar.Context
         * @instance
         */
        Context.prototype.afterDeadLetter = false;

        /**
         * Encodes the specified Context message. Does not implicitly {@link busbar.Context.verify|verify} messages.
         * @function encode
         * @memberof busbar.Context
         * @static
         * @param {busbar.Context.$Properties} message Context message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Context.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.traceId != null && $Object.hasOwnProperty.call(message, "traceId") && message.traceId !== "")
                writer.uint32(/* id 1, wireType 2 =*/10).string(message.traceId);
            if (message.spanId != null && $Object.hasOwnProperty.call(message, "spanId") && message.spanId !== "")
                writer.uint32(/* id 2, wireType 2 =*/18).string(message.spanId);
            if (message.requestId != null && $Object.hasOwnProperty.call(message, "requestId") && message.requestId !== "")
                writer.uint32(/* id 3, wireType 2 =*/26).string(message.requestId);
            if (message.principal != null && $Object.hasOwnProperty.call(message, "principal") && message.principal !== "")
                writer.uint32(/* id 4, wireType 2 =*/34).string(message.principal);
            if (message.locale != null && $Object.hasOwnProperty.call(message, "locale") && message.locale !== "")
                writer.uint32(/* id 5, wireType 2 =*/42).string(message.locale);
            if (message.headers != null && $Object.hasOwnProperty.call(message, "headers") && message.headers !== "")
                writer.uint32(/* id 6, wireType 2 =*/50).string(message.headers);
            if (message.traceState != null && $Object.hasOwnProperty.call(message, "traceState") && message.traceState !== "")
                writer.uint32(/* id 7, wireType 2 =*/58).string(message.traceState);
            if (message.unsampled != null && $Object.hasOwnProperty.call(message, "unsampled") && message.unsampled !== false)
                writer.uint32(/* id 8, wireType 0 =*/64).bool(message.unsampled);
            if (message.afterDeadLetter != null && $Object.hasOwnProperty.call(message, "afterDeadLetter") && message.afterDeadLetter !== false)
                writer.uint32(/* id 9, wireType 0 =*/72).bool(message.afterDeadLetter);
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a Context message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Context
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Context & busbar.Context.$Shape} Context
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Context.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Context();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.traceId = value;
                        else
                            delete message.traceId;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.spanId = value;
                        else
                            delete message.spanId;
                        continue;
                    }
                case 3: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.requestId = value;
                        else
                            delete message.requestId;
                        continue;
                    }
                case 4: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.principal = value;
                        else
                            delete message.principal;
                        continue;
                    }
                case 5: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.locale = value;
                        else
                            delete message.locale;
                        continue;
                    }
                case 6: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.headers = value;
                        else
                            delete message.headers;
                        continue;
                    }
                case 7: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.traceState = value;
                        else
                            delete message.traceState;
                        continue;
                    }
                case 8: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.bool())
                            message.unsampled = value;
                        else
                            delete message.unsampled;
                        continue;
                    }
                case 9: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.bool())
                            message.afterDeadLetter = value;
                        else
                            delete message.afterDeadLetter;
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return Context;
    })();

    busbar.Failure = (function() {

        /**
         * Properties of a Failure.
         * @typedef {Object} busbar.Failure.$Properties
         * @property {string|null} [code] Failure code
         * @property {string|null} [message] Failure message
         * @property {string|null} [stack] Failure stack
         * @property {string|null} [fieldErrors] Failure fieldErrors
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a Failure.
         * @memberof busbar
         * @interface IFailure
         * @augments busbar.Failure.$Properties
         * @deprecated Use busbar.Failure.$Properties instead.
         */

        /**
         * Shape of a Failure.
         * @typedef {busbar.Failure.$Properties} busbar.Failure.$Shape
         */

        /**
         * Constructs a new Failure.
         * @memberof busbar
         * @classdesc Represents a Failure.
         * @constructor
         * @param {busbar.Failure.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Failure = function (properties) {
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Failure code.
         * @member {string} code
         * @memberof busbar.Failure
         * @instance
         */
        Failure.prototype.code = "";

        /**
         * Failure message.
         * @member {string} message
         * @memberof busbar.Failure
         * @instance
         */
        Failure.prototype.message = "";

        /**
         * Failure stack.
         * @member {string} stack
         * @memberof busbar.Failure
         * @instance
         */
        Failure.prototype.stack = "";

        /**
         * Failure fieldErrors.
         * @member {string} fieldErrors
         * @memberof busbar.Failure
         * @instance
         */
        Failure.prototype.fieldErrors = "";

        /**
         * Encodes the specified Failure message. Does not implicitly {@link busbar.Failure.verify|verify} messages.
         * @function encode
         * @memberof busbar.Failure
         * @static
         * @param {busbar.Failure.$Properties} message Failure message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Failure.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.code != null && $Object.hasOwnProperty.call(message, "code") && message.code !== "")
                writer.uint32(/* id 1, wireType 2 =*/10).string(message.code);
            if (message.message != null && $Object.hasOwnProperty.call(message, "message") && message.message !== "")
                writer.uint32(/* id 2, wireType 2 =*/18).string(message.message);
            if (message.stack != null && $Object.hasOwnProperty.call(message, "stack") && message.stack !== "")
                writer.uint32(/* id 3, wireType 2 =*/26).string(message.stack);
            if (message.fieldErrors != null && $Object.hasOwnProperty.call(message, "fieldErrors") && message.fieldErrors !== "")
                writer.uint32(/* id 4, wireType 2 =*/34).string(message.fieldErrors);
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a Failure message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Failure
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Failure & busbar.Failure.$Shape} Failure
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Failure.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Failure();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.code = value;
                        else
                            delete message.code;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.message = value;
                        else
                            delete message.message;
                        continue;
                    }
                case 3: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.stack = value;
                        else
                            delete message.stack;
                        continue;
                    }
                case 4: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.fieldErrors = value;
                        else
                            delete message.fieldErrors;
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return Failure;
    })();

    busbar.Call = (function() {

        /**
         * Properties of a Call.
         * @typedef {Object} busbar.Call.$Properties
         * @property {number|null} [id] Call id
         * @property {busbar.Call.Kind|null} [kind] Call kind
         * @property {string|null} [input] Call input
         * @property {number|null} [timeout] Call timeout
         * @property {busbar.Context.$Properties|null} [context] Call context
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a Call.
         * @memberof busbar
         * @interface ICall
         * @augments busbar.Call.$Properties
         * @deprecated Use busbar.Call.$Properties instead.
         */

        /**
         * Shape of a Call.
         * @typedef {busbar.Call.$Properties} busbar.Call.$Shape
         */

        /**
         * Constructs a new Call.
         * @memberof busbar
         * @classdesc Represents a Call.
         * @constructor
         * @param {busbar.Call.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Call = function (properties) {
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Call id.
         * @member {number} id
         * @memberof busbar.Call
         * @instance
         */
        Call.prototype.id = 0;

        /**
         * Call kind.
         * @member {busbar.Call.Kind} kind
         * @memberof busbar.Call
         * @instance
         */
        Call.prototype.kind = 0;

        /**
         * Call input.
         * @member {string} input
         * @memberof busbar.Call
         * @instance
         */
        Call.prototype.input = "";

        /**
         * Call timeout.
         * @member {number} timeout
         * @memberof busbar.Call
         * @instance
         */
        Call.prototype.timeout = 0;

        /**
         * Call context.
         * @member {busbar.Context.$Properties|null|undefined} context
         * @memberof busbar.Call
         * @instance
         */
        Call.prototype.context = null;

        /**
         * Encodes the specified Call message. Does not implicitly {@link busbar.Call.verify|verify} messages.
         * @function encode
         * @memberof busbar.Call
         * @static
         * @param {busbar.Call.$Properties} message Call message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Call.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.id != null && $Object.hasOwnProperty.call(message, "id") && message.id !== 0)
                writer.uint32(/* id 1, wireType 0 =*/8).uint32(message.id);
            if (message.kind != null && $Object.hasOwnProperty.call(message, "kind") && message.kind !== 0)
                writer.uint32(/* id 2, wireType 0 =*/16).int32(message.kind);
            if (message.input != null && $Object.hasOwnProperty.call(message, "input") && message.input !== "")
                writer.uint32(/* id 3, wireType 2 =*/26).string(message.input);
            if (message.timeout != null && $Object.hasOwnProperty.call(message, "timeout") && message.timeout !== 0)
                writer.uint32(/* id 4, wireType 0 =*/32).uint32(message.timeout);
            if (message.context != null && $Object.hasOwnProperty.call(message, "context"))
                $root.busbar.Context.encode(message.context, writer.uint32(/* id 5, wireType 2 =*/42).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a Call message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Call
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Call & busbar.Call.$Shape} Call
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Call.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Call();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.uint32())
                            message.id = value;
                        else
                            delete message.id;
                        continue;
                    }
                case 2: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.int32())
                            message.kind = value;
                        else
                            delete message.kind;
                        continue;
                    }
                case 3: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.input = value;
                        else
                            delete message.input;
                        continue;
                    }
                case 4: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.uint32())
                            message.timeout = value;
                        else
                            delete message.timeout;
                        continue;
                    }
                case 5: {
                        if (wireType !== 2)
                            break;
                        message.context = $root.busbar.Context.decode(reader, reader.size(), $undefined, _depth + 1, message.context);
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        /**
         * Kind enum.
         * @name busbar.Call.Kind
         * @enum {number}
         * @property {number} REQUEST=0 REQUEST value
         * @property {number} CANCEL=1 CANCEL value
         * @property {number} PROBE=2 PROBE value
         */
        Call.Kind = (function() {
            const valuesById = $Object.create(null), values = $Object.create(valuesById);
            values[valuesById[0] = "REQUEST"] = 0;
            values[valuesById[1] = "CANCEL"] = 1;
            values[valuesById[2] = "PROBE"] = 2;
            return values;
        })();

        return Call;
    })();

    busbar.CallFrame = (function() {

        /**
         * Properties of a CallFrame.
         * @typedef {Object} busbar.CallFrame.$Properties
         * @property {Array.<busbar.Call.$Properties>|null} [calls] CallFrame calls
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a CallFrame.
         * @memberof busbar
         * @interface ICallFrame
         * @augments busbar.CallFrame.$Properties
         * @deprecated Use busbar.CallFrame.$Properties instead.
         */

        /**
         * Shape of a CallFrame.
         * @typedef {busbar.CallFrame.$Properties} busbar.CallFrame.$Shape
         */

        /**
         * Constructs a new CallFrame.
         * @memberof busbar
         * @classdesc Represents a CallFrame.
         * @constructor
         * @param {busbar.CallFrame.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const CallFrame = function (properties) {
            this.calls = [];
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * CallFrame calls.
         * @member {Array.<busbar.Call.$Properties>} calls
         * @memberof busbar.CallFrame
         * @instance
         */
        CallFrame.prototype.calls = $util.emptyArray;

        /**
         * Encodes the specified CallFrame message. Does not implicitly {@link busbar.CallFrame.verify|verify} messages.
         * @function encode
         * @memberof busbar.CallFrame
         * @static
         * @param {busbar.CallFrame.$Properties} message CallFrame message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        CallFrame.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.calls != null && message.calls.length)
                for (let i = 0; i < message.calls.length; ++i)
                    $root.busbar.Call.encode(message.calls[i], writer.uint32(/* id 1, wireType 2 =*/10).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a CallFrame message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.CallFrame
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.CallFrame & busbar.CallFrame.$Shape} CallFrame
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        CallFrame.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.CallFrame();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 2)
                            break;
                        if (!(message.calls && message.calls.length))
                            message.calls = [];
                        message.calls.push($root.busbar.Call.decode(reader, reader.size(), $undefined, _depth + 1));
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return CallFrame;
    })();

    busbar.Reply = (function() {

        /**
         * Properties of a Reply.
         * @typedef {Object} busbar.Reply.$Properties
         * @property {number|null} [id] Reply id
         * @property {busbar.Reply.Kind|null} [kind] Reply kind
         * @property {string|null} [output] Reply output
         * @property {busbar.Failure.$Properties|null} [failure] Reply failure
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a Reply.
         * @memberof busbar
         * @interface IReply
         * @augments busbar.Reply.$Properties
         * @deprecated Use busbar.Reply.$Properties instead.
         */

        /**
         * Shape of a Reply.
         * @typedef {busbar.Reply.$Properties} busbar.Reply.$Shape
         */

        /**
         * Constructs a new Reply.
         * @memberof busbar
         * @classdesc Represents a Reply.
         * @constructor
         * @param {busbar.Reply.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Reply = function (properties) {
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Reply id.
         * @member {number} id
         * @memberof busbar.Reply
         * @instance
         */
        Reply.prototype.id = 0;

        /**
         * Reply kind.
         * @member {busbar.Reply.Kind} kind
         * @memberof busbar.Reply
         * @instance
         */
        Reply.prototype.kind = 0;

        /**
         * Reply output.
         * @member {string} output
         * @memberof busbar.Reply
         * @instance
         */
        Reply.prototype.output = "";

        /**
         * Reply failure.
         * @member {busbar.Failure.$Properties|null|undefined} failure
         * @memberof busbar.Reply
         * @instance
         */
        Reply.prototype.failure = null;

        /**
         * Encodes the specified Reply message. Does not implicitly {@link busbar.Reply.verify|verify} messages.
         * @function encode
         * @memberof busbar.Reply
         * @static
         * @param {busbar.Reply.$Properties} message Reply message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Reply.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.id != null && $Object.hasOwnProperty.call(message, "id") && message.id !== 0)
                writer.uint32(/* id 1, wireType 0 =*/8).uint32(message.id);
            if (message.kind != null && $Object.hasOwnProperty.call(message, "kind") && message.kind !== 0)
                writer.uint32(/* id 2, wireType 0 =*/16).int32(message.kind);
            if (message.output != null && $Object.hasOwnProperty.call(message, "output") && message.output !== "")
                writer.uint32(/* id 3, wireType 2 =*/26).string(message.output);
            if (message.failure != null && $Object.hasOwnProperty.call(message, "failure"))
                $root.busbar.Failure.encode(message.failure, writer.uint32(/* id 4, wireType 2 =*/34).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a Reply message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Reply
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Reply & busbar.Reply.$Shape} Reply
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Reply.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Reply();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.uint32())
                            message.id = value;
                        else
                            delete message.id;
                        continue;
                    }
                case 2: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.int32())
                            message.kind = value;
                        else
                            delete message.kind;
                        continue;
                    }
                case 3: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.output = value;
                        else
                            delete message.output;
                        continue;
                    }
                case 4: {
                        if (wireType !== 2)
                            break;
                        message.failure = $root.busbar.Failure.decode(reader, reader.size(), $undefined, _depth + 1, message.failure);
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        /**
         * Kind enum.
         * @name busbar.Reply.Kind
         * @enum {number}
         * @property {number} RESULT=0 RESULT value
         * @property {number} REFUSED=1 REFUSED value
         * @property {number} LOST=2 LOST value
         */
        Reply.Kind = (function() {
            const valuesById = $Object.create(null), values = $Object.create(valuesById);
            values[valuesById[0] = "RESULT"] = 0;
            values[valuesById[1] = "REFUSED"] = 1;
            values[valuesById[2] = "LOST"] = 2;
            return values;
        })();

        return Reply;
    })();

    busbar.ReplyFrame = (function() {

        /**
         * Properties of a ReplyFrame.
         * @typedef {Object} busbar.ReplyFrame.$Properties
         * @property {Array.<busbar.Reply.$Properties>|null} [replies] ReplyFrame replies
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a ReplyFrame.
         * @memberof busbar
         * @interface IReplyFrame
         * @augments busbar.ReplyFrame.$Properties
         * @deprecated Use busbar.ReplyFrame.$Properties instead.
         */

        /**
         * Shape of a ReplyFrame.
         * @typedef {busbar.ReplyFrame.$Properties} busbar.ReplyFrame.$Shape
         */

        /**
         * Constructs a new ReplyFrame.
         * @memberof busbar
         * @classdesc Represents a ReplyFrame.
         * @constructor
         * @param {busbar.ReplyFrame.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const ReplyFrame = function (properties) {
            this.replies = [];
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * ReplyFrame replies.
         * @member {Array.<busbar.Reply.$Properties>} replies
         * @memberof busbar.ReplyFrame
         * @instance
         */
        ReplyFrame.prototype.replies = $util.emptyArray;

        /**
         * Encodes the specified ReplyFrame message. Does not implicitly {@link busbar.ReplyFrame.verify|verify} messages.
         * @function encode
         * @memberof busbar.ReplyFrame
         * @static
         * @param {busbar.ReplyFrame.$Properties} message ReplyFrame message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        ReplyFrame.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.replies != null && message.replies.length)
                for (let i = 0; i < message.replies.length; ++i)
                    $root.busbar.Reply.encode(message.replies[i], writer.uint32(/* id 1, wireType 2 =*/10).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a ReplyFrame message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.ReplyFrame
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.ReplyFrame & busbar.ReplyFrame.$Shape} ReplyFrame
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        ReplyFrame.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.ReplyFrame();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 2)
                            break;
                        if (!(message.replies && message.replies.length))
                            message.replies = [];
                        message.replies.push($root.busbar.Reply.decode(reader, reader.size(), $undefined, _depth + 1));
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return ReplyFrame;
    })();

    busbar.Attempt = (function() {

        /**
         * Properties of an Attempt.
         * @typedef {Object} busbar.Attempt.$Properties
         * @property {number|null} [at] Attempt at
         * @property {busbar.Failure.$Properties|null} [failure] Attempt failure
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of an Attempt.
         * @memberof busbar
         * @interface IAttempt
         * @augments busbar.Attempt.$Properties
         * @deprecated Use busbar.Attempt.$Properties instead.
         */

        /**
         * Shape of an Attempt.
         * @typedef {busbar.Attempt.$Properties} busbar.Attempt.$Shape
         */

        /**
         * Constructs a new Attempt.
         * @memberof busbar
         * @classdesc Represents an Attempt.
         * @constructor
         * @param {busbar.Attempt.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Attempt = function (properties) {
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Attempt at.
         * @member {number} at
         * @memberof busbar.Attempt
         * @instance
         */
        Attempt.prototype.at = 0;

        /**
         * Attempt failure.
         * @member {busbar.Failure.$Properties|null|undefined} failure
         * @memberof busbar.Attempt
         * @instance
         */
        Attempt.prototype.failure = null;

        /**
         * Encodes the specified Attempt message. Does not implicitly {@link busbar.Attempt.verify|verify} messages.
         * @function encode
         * @memberof busbar.Attempt
         * @static
         * @param {busbar.Attempt.$Properties} message Attempt message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Attempt.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.at != null && $Object.hasOwnProperty.call(message, "at") && !$Object.is(message.at, 0))
                writer.uint32(/* id 1, wireType 1 =*/9).double(message.at);
            if (message.failure != null && $Object.hasOwnProperty.call(message, "failure"))
                $root.busbar.Failure.encode(message.failure, writer.uint32(/* id 2, wireType 2 =*/18).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes an Attempt message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Attempt
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Attempt & busbar.Attempt.$Shape} Attempt
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Attempt.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Attempt();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 1)
                            break;
                        if (!$Object.is(value = reader.double(), 0))
                            message.at = value;
                        else
                            delete message.at;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        message.failure = $root.busbar.Failure.decode(reader, reader.size(), $undefined, _depth + 1, message.failure);
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return Attempt;
    })();

    busbar.Replay = (function() {

        /**
         * Properties of a Replay.
         * @typedef {Object} busbar.Replay.$Properties
         * @property {number|null} [at] Replay at
         * @property {string|null} [deadLetter] Replay deadLetter
         * @property {string|null} [reason] Replay reason
         * @property {Array.<busbar.Attempt.$Properties>|null} [attempts] Replay attempts
         * @property {string|null} [replacedPayload] Replay replacedPayload
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a Replay.
         * @memberof busbar
         * @interface IReplay
         * @augments busbar.Replay.$Properties
         * @deprecated Use busbar.Replay.$Properties instead.
         */

        /**
         * Shape of a Replay.
         * @typedef {busbar.Replay.$Properties} busbar.Replay.$Shape
         */

        /**
         * Constructs a new Replay.
         * @memberof busbar
         * @classdesc Represents a Replay.
         * @constructor
         * @param {busbar.Replay.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Replay = function (properties) {
            this.attempts = [];
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Replay at.
         * @member {number} at
         * @memberof busbar.Replay
         * @instance
         */
        Replay.prototype.at = 0;

        /**
         * Replay deadLetter.
         * @member {string} deadLetter
         * @memberof busbar.Replay
         * @instance
         */
        Replay.prototype.deadLetter = "";

        /**
         * Replay reason.
         * @member {string} reason
         * @memberof busbar.Replay
         * @instance
         */
        Replay.prototype.reason = "";

        /**
         * Replay attempts.
         * @member {Array.<busbar.Attempt.$Properties>} attempts
         * @memberof busbar.Replay
         * @instance
         */
        Replay.prototype.attempts = $util.emptyArray;

        /**
         * Replay replacedPayload.
         * @member {string} replacedPayload
         * @memberof busbar.Replay
         * @instance
         */
        Replay.prototype.replacedPayload = "";

        /**
         * Encodes the specified Replay message. Does not implicitly {@link busbar.Replay.verify|verify} messages.
         * @function encode
         * @memberof busbar.Replay
         * @static
         * @param {busbar.Replay.$Properties} message Replay message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Replay.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.at != null && $Object.hasOwnProperty.call(message, "at") && !$Object.is(message.at, 0))
                writer.uint32(/* id 1, wireType 1 =*/9).double(message.at);
            if (message.deadLetter != null && $Object.hasOwnProperty.call(message, "deadLetter") && message.deadLetter !== "")
                writer.uint32(/* id 2, wireType 2 =*/18).string(message.deadLetter);
            if (message.reason != null && $Object.hasOwnProperty.call(message, "reason") && message.reason !== "")
                writer.uint32(/* id 3, wireType 2 =*/26).string(message.reason);
            if (message.attempts != null && message.attempts.length)
                for (let i = 0; i < message.attempts.length; ++i)
                    $root.busbar.Attempt.encode(message.attempts[i], writer.uint32(/* id 4, wireType 2 =*/34).fork(), _depth + 1).ldelim();
            if (message.replacedPayload != null && $Object.hasOwnProperty.call(message, "replacedPayload") && message.replacedPayload !== "")
                writer.uint32(/* id 5, wireType 2 =*/42).string(message.replacedPayload);
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a Replay message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Replay
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Replay & busbar.Replay.$Shape} Replay
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Replay.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Replay();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 1)
                            break;
                        if (!$Object.is(value = reader.double(), 0))
                            message.at = value;
                        else
                            delete message.at;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.deadLetter = value;
                        else
                            delete message.deadLetter;
                        continue;
                    }
                case 3: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.reason = value;
                        else
                            delete message.reason;
                        continue;
                    }
                case 4: {
                        if (wireType !== 2)
                            break;
                        if (!(message.attempts && message.attempts.length))
                            message.attempts = [];
                        message.attempts.push($root.busbar.Attempt.decode(reader, reader.size(), $undefined, _depth + 1));
                        continue;
                    }
                case 5: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.replacedPayload = value;
                        else
                            delete message.replacedPayload;
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return Replay;
    })();

    busbar.Parcel = (function() {

        /**
         * Properties of a Parcel.
         * @typedef {Object} busbar.Parcel.$Properties
         * @property {string|null} [workspace] Parcel workspace
         * @property {string|null} [source] Parcel source
         * @property {string|null} [key] Parcel key
         * @property {Array.<busbar.Attempt.$Properties>|null} [attempts] Parcel attempts
         * @property {number|null} [attemptCount] Parcel attemptCount
         * @property {Array.<busbar.Replay.$Properties>|null} [replays] Parcel replays
         * @property {string|null} [batch] Parcel batch
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a Parcel.
         * @memberof busbar
         * @interface IParcel
         * @augments busbar.Parcel.$Properties
         * @deprecated Use busbar.Parcel.$Properties instead.
         */

        /**
         * Shape of a Parcel.
         * @typedef {busbar.Parcel.$Properties} busbar.Parcel.$Shape
         */

        /**
         * Constructs a new Parcel.
         * @memberof busbar
         * @classdesc Represents a Parcel.
         * @constructor
         * @param {busbar.Parcel.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Parcel = function (properties) {
            this.attempts = [];
            this.replays = [];
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Parcel workspace.
         * @member {string} workspace
         * @memberof busbar.Parcel
         * @instance
         */
        Parcel.prototype.workspace = "";

        /**
         * Parcel source.
         * @member {string} source
         * @memberof busbar.Parcel
         * @instance
         */
        Parcel.prototype.source = "";

        /**
         * Parcel key.
         * @member {string} key
         * @memberof busbar.Parcel
         * @instance
         */
        Parcel.prototype.key = "";

        /**
         * Parcel attempts.
         * @member {Array.<busbar.Attempt.$Properties>} attempts
         * @memberof busbar.Parcel
         * @instance
         */
        Parcel.prototype.attempts = $util.emptyArray;

        /**
         * Parcel attemptCount.
         * @member {number} attemptCount
         * @memberof busbar.Parcel
         * @instance
         */
        Parcel.prototype.attemptCount = 0;

        /**
         * Parcel replays.
         * @member {Array.<busbar.Replay.$Properties>} replays
         * @memberof busbar.Parcel
         * @instance
         */
        Parcel.prototype.replays = $util.emptyArray;

        /**
         * Parcel batch.
         * @member {string} batch
         * @memberof busbar.Parcel
         * @instance
         */
        Parcel.prototype.batch = "";

        /**
         * Encodes the specified Parcel message. Does not implicitly {@link busbar.Parcel.verify|verify} messages.
         * @function encode
         * @memberof busbar.Parcel
         * @static
         * @param {busbar.Parcel.$Properties} message Parcel message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Parcel.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.workspace != null && $Object.hasOwnProperty.call(message, "workspace") && message.workspace !== "")
                writer.uint32(/* id 1, wireType 2 =*/10).string(message.workspace);
            if (message.source != null && $Object.hasOwnProperty.call(message, "source") && message.source !== "")
                writer.uint32(/* id 2, wireType 2 =*/18).string(message.source);
            if (message.key != null && $Object.hasOwnProperty.call(message, "key") && message.key !== "")
                writer.uint32(/* id 3, wireType 2 =*/26).string(message.key);
            if (message.attempts != null && message.attempts.length)
                for (let i = 0; i < message.attempts.length; ++i)
                    $root.busbar.Attempt.encode(message.attempts[i], writer.uint32(/* id 4, wireType 2 =*/34).fork(), _depth + 1).ldelim();
            if (message.attemptCount != null && $Object.hasOwnProperty.call(message, "attemptCount") && message.attemptCount !== 0)
                writer.uint32(/* id 5, wireType 0 =*/40).uint32(message.attemptCount);
            if (message.replays != null && message.replays.length)
                for (let i = 0; i < message.replays.length; ++i)
                    $root.busbar.Replay.encode(message.replays[i], writer.uint32(/* id 6, wireType 2 =*/50).fork(), _depth + 1).ldelim();
            if (message.batch != null && $Object.hasOwnProperty.call(message, "batch") && message.batch !== "")
                writer.uint32(/* id 7, wireType 2 =*/58).string(message.batch);
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a Parcel message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Parcel
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Parcel & busbar.Parcel.$Shape} Parcel
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Parcel.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Parcel();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.workspace = value;
                        else
                            delete message.workspace;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.source = value;
                        else
                            delete message.source;
                        continue;
                    }
                case 3: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.key = value;
                        else
                            delete message.key;
                        continue;
                    }
                case 4: {
                        if (wireType !== 2)
                            break;
                        if (!(message.attempts && message.attempts.length))
                            message.attempts = [];
                        message.attempts.push($root.busbar.Attempt.decode(reader, reader.size(), $undefined, _depth + 1));
                        continue;
                    }
                case 5: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.uint32())
                            message.attemptCount = value;
                        else
                            delete message.attemptCount;
                        continue;
                    }
                case 6: {
                        if (wireType !== 2)
                            break;
                        if (!(message.replays && message.replays.length))
                            message.replays = [];
                        message.replays.push($root.busbar.Replay.decode(reader, reader.size(), $undefined, _depth + 1));
                        continue;
                    }
                case 7: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.batch = value;
                        else
                            delete message.batch;
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return Parcel;
    })();

    busbar.Event = (function() {

        /**
         * Properties of an Event.
         * @typedef {Object} busbar.Event.$Properties
         * @property {string|null} [id] Event id
         * @property {string|null} [payload] Event payload
         * @property {number|null} [occurredAt] Event occurredAt
         * @property {busbar.Context.$Properties|null} [context] Event context
         * @property {string|null} [actor] Event actor
         * @property {string|null} [schemaVersion] Event schemaVersion
         * @property {string|null} [partitionKey] Event partitionKey
         * @property {number|null} [dueAt] Event dueAt
         * @property {busbar.Parcel.$Properties|null} [parcel] Event parcel
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of an Event.
         * @memberof busbar
         * @interface IEvent
         * @augments busbar.Event.$Properties
         * @deprecated Use busbar.Event.$Properties instead.
         */

        /**
         * Shape of an Event.
         * @typedef {busbar.Event.$Properties} busbar.Event.$Shape
         */

        /**
         * Constructs a new Event.
         * @memberof busbar
         * @classdesc Represents an Event.
         * @constructor
         * @param {busbar.Event.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const Event = function (properties) {
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * Event id.
         * @member {string} id
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.id = "";

        /**
         * Event payload.
         * @member {string} payload
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.payload = "";

        /**
         * Event occurredAt.
         * @member {number} occurredAt
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.occurredAt = 0;

        /**
         * Event context.
         * @member {busbar.Context.$Properties|null|undefined} context
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.context = null;

        /**
         * Event actor.
         * @member {string} actor
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.actor = "";

        /**
         * Event schemaVersion.
         * @member {string} schemaVersion
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.schemaVersion = "";

        /**
         * Event partitionKey.
         * @member {string} partitionKey
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.partitionKey = "";

        /**
         * Event dueAt.
         * @member {number} dueAt
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.dueAt = 0;

        /**
         * Event parcel.
         * @member {busbar.Parcel.$Properties|null|undefined} parcel
         * @memberof busbar.Event
         * @instance
         */
        Event.prototype.parcel = null;

        /**
         * Encodes the specified Event message. Does not implicitly {@link busbar.Event.verify|verify} messages.
         * @function encode
         * @memberof busbar.Event
         * @static
         * @param {busbar.Event.$Properties} message Event message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        Event.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.id != null && $Object.hasOwnProperty.call(message, "id") && message.id !== "")
                writer.uint32(/* id 1, wireType 2 =*/10).string(message.id);
            if (message.payload != null && $Object.hasOwnProperty.call(message, "payload") && message.payload !== "")
                writer.uint32(/* id 2, wireType 2 =*/18).string(message.payload);
            if (message.occurredAt != null && $Object.hasOwnProperty.call(message, "occurredAt") && !$Object.is(message.occurredAt, 0))
                writer.uint32(/* id 3, wireType 1 =*/25).double(message.occurredAt);
            if (message.context != null && $Object.hasOwnProperty.call(message, "context"))
                $root.busbar.Context.encode(message.context, writer.uint32(/* id 4, wireType 2 =*/34).fork(), _depth + 1).ldelim();
            if (message.actor != null && $Object.hasOwnProperty.call(message, "actor") && message.actor !== "")
                writer.uint32(/* id 5, wireType 2 =*/42).string(message.actor);
            if (message.schemaVersion != null && $Object.hasOwnProperty.call(message, "schemaVersion") && message.schemaVersion !== "")
                writer.uint32(/* id 6, wireType 2 =*/50).string(message.schemaVersion);
            if (message.partitionKey != null && $Object.hasOwnProperty.call(message, "partitionKey") && message.partitionKey !== "")
                writer.uint32(/* id 7, wireType 2 =*/58).string(message.partitionKey);
            if (message.dueAt != null && $Object.hasOwnProperty.call(message, "dueAt") && !$Object.is(message.dueAt, 0))
                writer.uint32(/* id 8, wireType 1 =*/65).double(message.dueAt);
            if (message.parcel != null && $Object.hasOwnProperty.call(message, "parcel"))
                $root.busbar.Parcel.encode(message.parcel, writer.uint32(/* id 9, wireType 2 =*/74).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes an Event message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.Event
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.Event & busbar.Event.$Shape} Event
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        Event.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.Event();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.id = value;
                        else
                            delete message.id;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.payload = value;
                        else
                            delete message.payload;
                        continue;
                    }
                case 3: {
                        if (wireType !== 1)
                            break;
                        if (!$Object.is(value = reader.double(), 0))
                            message.occurredAt = value;
                        else
                            delete message.occurredAt;
                        continue;
                    }
                case 4: {
                        if (wireType !== 2)
                            break;
                        message.context = $root.busbar.Context.decode(reader, reader.size(), $undefined, _depth + 1, message.context);
                        continue;
                    }
                case 5: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.actor = value;
                        else
                            delete message.actor;
                        continue;
                    }
                case 6: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.schemaVersion = value;
                        else
                            delete message.schemaVersion;
                        continue;
                    }
                case 7: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.partitionKey = value;
                        else
                            delete message.partitionKey;
                        continue;
                    }
                case 8: {
                        if (wireType !== 1)
                            break;
                        if (!$Object.is(value = reader.double(), 0))
                            message.dueAt = value;
                        else
                            delete message.dueAt;
                        continue;
                    }
                case 9: {
                        if (wireType !== 2)
                            break;
                        message.parcel = $root.busbar.Parcel.decode(reader, reader.size(), $undefined, _depth + 1, message.parcel);
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return Event;
    })();

    busbar.EventFrame = (function() {

        /**
         * Properties of an EventFrame.
         * @typedef {Object} busbar.EventFrame.$Properties
         * @property {number|null} [format] EventFrame format
         * @property {Array.<busbar.Event.$Properties>|null} [events] EventFrame events
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of an EventFrame.
         * @memberof busbar
         * @interface IEventFrame
         * @augments busbar.EventFrame.$Properties
         * @deprecated Use busbar.EventFrame.$Properties instead.
         */

        /**
         * Shape of an EventFrame.
         * @typedef {busbar.EventFrame.$Properties} busbar.EventFrame.$Shape
         */

        /**
         * Constructs a new EventFrame.
         * @memberof busbar
         * @classdesc Represents an EventFrame.
         * @constructor
         * @param {busbar.EventFrame.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const EventFrame = function (properties) {
            this.events = [];
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * EventFrame format.
         * @member {number} format
         * @memberof busbar.EventFrame
         * @instance
         */
        EventFrame.prototype.format = 0;

        /**
         * EventFrame events.
         * @member {Array.<busbar.Event.$Properties>} events
         * @memberof busbar.EventFrame
         * @instance
         */
        EventFrame.prototype.events = $util.emptyArray;

        /**
         * Encodes the specified EventFrame message. Does not implicitly {@link busbar.EventFrame.verify|verify} messages.
         * @function encode
         * @memberof busbar.EventFrame
         * @static
         * @param {busbar.EventFrame.$Properties} message EventFrame message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        EventFrame.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.format != null && $Object.hasOwnProperty.call(message, "format") && message.format !== 0)
                writer.uint32(/* id 1, wireType 0 =*/8).uint32(message.format);
            if (message.events != null && message.events.length)
                for (let i = 0; i < message.events.length; ++i)
                    $root.busbar.Event.encode(message.events[i], writer.uint32(/* id 2, wireType 2 =*/18).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes an EventFrame message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.EventFrame
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.EventFrame & busbar.EventFrame.$Shape} EventFrame
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        EventFrame.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.EventFrame();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.uint32())
                            message.format = value;
                        else
                            delete message.format;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        if (!(message.events && message.events.length))
                            message.events = [];
                        message.events.push($root.busbar.Event.decode(reader, reader.size(), $undefined, _depth + 1));
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return EventFrame;
    })();

    busbar.DeadLetter = (function() {

        /**
         * Properties of a DeadLetter.
         * @typedef {Object} busbar.DeadLetter.$Properties
         * @property {number|null} [format] DeadLetter format
         * @property {string|null} [subscription] DeadLetter subscription
         * @property {string|null} [reason] DeadLetter reason
         * @property {number|null} [failedAt] DeadLetter failedAt
         * @property {busbar.Failure.$Properties|null} [failure] DeadLetter failure
         * @property {busbar.Event.$Properties|null} [event] DeadLetter event
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */

        /**
         * Properties of a DeadLetter.
         * @memberof busbar
         * @interface IDeadLetter
         * @augments busbar.DeadLetter.$Properties
         * @deprecated Use busbar.DeadLetter.$Properties instead.
         */

        /**
         * Shape of a DeadLetter.
         * @typedef {busbar.DeadLetter.$Properties} busbar.DeadLetter.$Shape
         */

        /**
         * Constructs a new DeadLetter.
         * @memberof busbar
         * @classdesc Represents a DeadLetter.
         * @constructor
         * @param {busbar.DeadLetter.$Properties=} [properties] Properties to set
         * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
         */
        const DeadLetter = function (properties) {
            if (properties)
                for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                    if (properties[keys[i]] != null && keys[i] !== "__proto__")
                        this[keys[i]] = properties[keys[i]];
        };

        /**
         * DeadLetter format.
         * @member {number} format
         * @memberof busbar.DeadLetter
         * @instance
         */
        DeadLetter.prototype.format = 0;

        /**
         * DeadLetter subscription.
         * @member {string} subscription
         * @memberof busbar.DeadLetter
         * @instance
         */
        DeadLetter.prototype.subscription = "";

        /**
         * DeadLetter reason.
         * @member {string} reason
         * @memberof busbar.DeadLetter
         * @instance
         */
        DeadLetter.prototype.reason = "";

        /**
         * DeadLetter failedAt.
         * @member {number} failedAt
         * @memberof busbar.DeadLetter
         * @instance
         */
        DeadLetter.prototype.failedAt = 0;

        /**
         * DeadLetter failure.
         * @member {busbar.Failure.$Properties|null|undefined} failure
         * @memberof busbar.DeadLetter
         * @instance
         */
        DeadLetter.prototype.failure = null;

        /**
         * DeadLetter event.
         * @member {busbar.Event.$Properties|null|undefined} event
         * @memberof busbar.DeadLetter
         * @instance
         */
        DeadLetter.prototype.event = null;

        /**
         * Encodes the specified DeadLetter message. Does not implicitly {@link busbar.DeadLetter.verify|verify} messages.
         * @function encode
         * @memberof busbar.DeadLetter
         * @static
         * @param {busbar.DeadLetter.$Properties} message DeadLetter message or plain object to encode
         * @param {$protobuf.Writer} [writer] Writer to encode to
         * @returns {$protobuf.Writer} Writer
         */
        DeadLetter.encode = function (message, writer, _depth) {
            if (!writer)
                writer = $Writer.create();
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $util.recursionLimit)
                throw $Error("max depth exceeded");
            if (message.format != null && $Object.hasOwnProperty.call(message, "format") && message.format !== 0)
                writer.uint32(/* id 1, wireType 0 =*/8).uint32(message.format);
            if (message.subscription != null && $Object.hasOwnProperty.call(message, "subscription") && message.subscription !== "")
                writer.uint32(/* id 2, wireType 2 =*/18).string(message.subscription);
            if (message.reason != null && $Object.hasOwnProperty.call(message, "reason") && message.reason !== "")
                writer.uint32(/* id 3, wireType 2 =*/26).string(message.reason);
            if (message.failedAt != null && $Object.hasOwnProperty.call(message, "failedAt") && !$Object.is(message.failedAt, 0))
                writer.uint32(/* id 4, wireType 1 =*/33).double(message.failedAt);
            if (message.failure != null && $Object.hasOwnProperty.call(message, "failure"))
                $root.busbar.Failure.encode(message.failure, writer.uint32(/* id 5, wireType 2 =*/42).fork(), _depth + 1).ldelim();
            if (message.event != null && $Object.hasOwnProperty.call(message, "event"))
                $root.busbar.Event.encode(message.event, writer.uint32(/* id 6, wireType 2 =*/50).fork(), _depth + 1).ldelim();
            if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
                for (let i = 0; i < message.$unknowns.length; ++i)
                    writer.raw(message.$unknowns[i]);
            return writer;
        };

        /**
         * Decodes a DeadLetter message from the specified reader or buffer.
         * @function decode
         * @memberof busbar.DeadLetter
         * @static
         * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
         * @param {number} [length] Message length if known beforehand
         * @returns {busbar.DeadLetter & busbar.DeadLetter.$Shape} DeadLetter
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        DeadLetter.decode = function (reader, length, _end, _depth, _target) {
            if (!(reader instanceof $Reader))
                reader = $Reader.create(reader);
            if (_depth === $undefined)
                _depth = 0;
            if (_depth > $Reader.recursionLimit)
                throw $Error("max depth exceeded");
            let end, message, value;
            if (length === $undefined)
                end = reader.len;
            else {
                end = reader.pos + length;
                if (end > reader.len)
                    throw $RangeError("index out of range");
                length = reader.len;
                reader.len = end;
            }
            message = _target || new $root.busbar.DeadLetter();
            while (reader.pos < end) {
                let start = reader.pos;
                let tag = reader.tag();
                if (tag === _end) {
                    _end = $undefined;
                    break;
                }
                let wireType = tag & 7;
                switch (tag >>>= 3) {
                case 1: {
                        if (wireType !== 0)
                            break;
                        if (value = reader.uint32())
                            message.format = value;
                        else
                            delete message.format;
                        continue;
                    }
                case 2: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.subscription = value;
                        else
                            delete message.subscription;
                        continue;
                    }
                case 3: {
                        if (wireType !== 2)
                            break;
                        if ((value = reader.stringVerify()).length)
                            message.reason = value;
                        else
                            delete message.reason;
                        continue;
                    }
                case 4: {
                        if (wireType !== 1)
                            break;
                        if (!$Object.is(value = reader.double(), 0))
                            message.failedAt = value;
                        else
                            delete message.failedAt;
                        continue;
                    }
                case 5: {
                        if (wireType !== 2)
                            break;
                        message.failure = $root.busbar.Failure.decode(reader, reader.size(), $undefined, _depth + 1, message.failure);
                        continue;
                    }
                case 6: {
                        if (wireType !== 2)
                            break;
                        message.event = $root.busbar.Event.decode(reader, reader.size(), $undefined, _depth + 1, message.event);
                        continue;
                    }
                }
                reader.skipType(wireType, _depth, tag);
                if (!reader.discardUnknown) {
                    $util.makeProp(message, "$unknowns", false);
                    (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
                }
            }
            if (length !== $undefined) {
                if (reader.pos !== end)
                    throw $RangeError("index out of range");
                reader.len = length;
            }
            if (_end !== $undefined)
                throw $Error("missing end group");
            return message;
        };

        return DeadLetter;
    })();

    return busbar;
})();

export {
  $root as default
};
