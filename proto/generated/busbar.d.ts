import * as $protobuf from "protobufjs/minimal.js";
import Long = require("long");

/** Namespace busbar. */
export namespace busbar {

    /**
     * Properties of a Context.
     * @deprecated Use busbar.Context.$Properties instead.
     */
    interface IContext extends busbar.Context.$Properties {
    }

    /** Represents a Context. */
    class Context {

        /**
         * Constructs a new Context.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Context.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Context traceId. */
        traceId: string;

        /** Context spanId. */
        spanId: string;

        /** Context requestId. */
        requestId: string;

        /** Context principal. */
        principal: string;

        /** Context locale. */
        locale: string;

        /** Context headers. */
        headers: string;

        /** Context traceState. */
        traceState: string;

        /** Context unsampled. */
        unsampled: boolean;

        /** Context afterDeadLetter. */
        afterDeadLetter: boolean;

        /**
         * Encodes the specified Context message. Does not implicitly {@link busbar.Context.verify|verify} messages.
         * @param message Context message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Context.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a Context message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Context & busbar.Context.$Shape} Context
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Context & busbar.Context.$Shape;
    }

    namespace Context {

        /** Properties of a Context. */
        interface $Properties {

            /** Context traceId */
            traceId?: (string|null);

            /** Context spanId */
            spanId?: (string|null);

            /** Context requestId */
            requestId?: (string|null);

            /** Context principal */
            principal?: (string|null);

            /** Context locale */
            locale?: (string|null);

            /** Context headers */
            headers?: (string|null);

            /** Context traceState */
            traceState?: (string|null);

            /** Context unsampled */
            unsampled?: (boolean|null);

            /** Context afterDeadLetter */
            afterDeadLetter?: (boolean|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a Context. */
        type $Shape = busbar.Context.$Properties;
    }

    /**
     * Properties of a Failure.
     * @deprecated Use busbar.Failure.$Properties instead.
     */
    interface IFailure extends busbar.Failure.$Properties {
    }

    /** Represents a Failure. */
    class Failure {

        /**
         * Constructs a new Failure.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Failure.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Failure code. */
        code: string;

        /** Failure message. */
        message: string;

        /** Failure stack. */
        stack: string;

        /** Failure fieldErrors. */
        fieldErrors: string;

        /**
         * Encodes the specified Failure message. Does not implicitly {@link busbar.Failure.verify|verify} messages.
         * @param message Failure message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Failure.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a Failure message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Failure & busbar.Failure.$Shape} Failure
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Failure & busbar.Failure.$Shape;
    }

    namespace Failure {

        /** Properties of a Failure. */
        interface $Properties {

            /** Failure code */
            code?: (string|null);

            /** Failure message */
            message?: (string|null);

            /** Failure stack */
            stack?: (string|null);

            /** Failure fieldErrors */
            fieldErrors?: (string|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a Failure. */
        type $Shape = busbar.Failure.$Properties;
    }

    /**
     * Properties of a Call.
     * @deprecated Use busbar.Call.$Properties instead.
     */
    interface ICall extends busbar.Call.$Properties {
    }

    /** Represents a Call. */
    class Call {

        /**
         * Constructs a new Call.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Call.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Call id. */
        id: number;

        /** Call kind. */
        kind: busbar.Call.Kind;

        /** Call input. */
        input: string;

        /** Call timeout. */
        timeout: number;

        /** Call context. */
        context?: (busbar.Context.$Properties|null);

        /**
         * Encodes the specified Call message. Does not implicitly {@link busbar.Call.verify|verify} messages.
         * @param message Call message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Call.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a Call message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Call & busbar.Call.$Shape} Call
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Call & busbar.Call.$Shape;
    }

    namespace Call {

        /** Properties of a Call. */
        interface $Properties {

            /** Call id */
            id?: (number|null);

            /** Call kind */
            kind?: (busbar.Call.Kind|null);

            /** Call input */
            input?: (string|null);

            /** Call timeout */
            timeout?: (number|null);

            /** Call context */
            context?: (busbar.Context.$Properties|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a Call. */
        type $Shape = busbar.Call.$Properties;

        /** Kind enum. */
        enum Kind {

            /** REQUEST value */
            REQUEST = 0,

            /** CANCEL value */
            CANCEL = 1,

            /** PROBE value */
            PROBE = 2
        }
    }

    /**
     * Properties of a CallFrame.
     * @deprecated Use busbar.CallFrame.$Properties instead.
     */
    interface ICallFrame extends busbar.CallFrame.$Properties {
    }

    /** Represents a CallFrame. */
    class CallFrame {

        /**
         * Constructs a new CallFrame.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.CallFrame.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** CallFrame calls. */
        calls: busbar.Call.$Properties[];

        /**
         * Encodes the specified CallFrame message. Does not implicitly {@link busbar.CallFrame.verify|verify} messages.
         * @param message CallFrame message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.CallFrame.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a CallFrame message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.CallFrame & busbar.CallFrame.$Shape} CallFrame
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.CallFrame & busbar.CallFrame.$Shape;
    }

    namespace CallFrame {

        /** Properties of a CallFrame. */
        interface $Properties {

            /** CallFrame calls */
            calls?: (busbar.Call.$Properties[]|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a CallFrame. */
        type $Shape = busbar.CallFrame.$Properties;
    }

    /**
     * Properties of a Reply.
     * @deprecated Use busbar.Reply.$Properties instead.
     */
    interface IReply extends busbar.Reply.$Properties {
    }

    /** Represents a Reply. */
    class Reply {

        /**
         * Constructs a new Reply.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Reply.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Reply id. */
        id: number;

        /** Reply kind. */
        kind: busbar.Reply.Kind;

        /** Reply output. */
        output: string;

        /** Reply failure. */
        failure?: (busbar.Failure.$Properties|null);

        /**
         * Encodes the specified Reply message. Does not implicitly {@link busbar.Reply.verify|verify} messages.
         * @param message Reply message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Reply.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a Reply message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Reply & busbar.Reply.$Shape} Reply
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Reply & busbar.Reply.$Shape;
    }

    namespace Reply {

        /** Properties of a Reply. */
        interface $Properties {

            /** Reply id */
            id?: (number|null);

            /** Reply kind */
            kind?: (busbar.Reply.Kind|null);

            /** Reply output */
            output?: (string|null);

            /** Reply failure */
            failure?: (busbar.Failure.$Properties|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a Reply. */
        type $Shape = busbar.Reply.$Properties;

        /** Kind enum. */
        enum Kind {

            /** RESULT value */
            RESULT = 0,

            /** REFUSED value */
            REFUSED = 1,

            /** LOST value */
            LOST = 2
        }
    }

    /**
     * Properties of a ReplyFrame.
     * @deprecated Use busbar.ReplyFrame.$Properties instead.
     */
    interface IReplyFrame extends busbar.ReplyFrame.$Properties {
    }

    /** Represents a ReplyFrame. */
    class ReplyFrame {

        /**
         * Constructs a new ReplyFrame.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.ReplyFrame.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** ReplyFrame replies. */
        replies: busbar.Reply.$Properties[];

        /**
         * Encodes the specified ReplyFrame message. Does not implicitly {@link busbar.ReplyFrame.verify|verify} messages.
         * @param message ReplyFrame message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.ReplyFrame.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a ReplyFrame message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.ReplyFrame & busbar.ReplyFrame.$Shape} ReplyFrame
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.ReplyFrame & busbar.ReplyFrame.$Shape;
    }

    namespace ReplyFrame {

        /** Properties of a ReplyFrame. */
        interface $Properties {

            /** ReplyFrame replies */
            replies?: (busbar.Reply.$Properties[]|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a ReplyFrame. */
        type $Shape = busbar.ReplyFrame.$Properties;
    }

    /**
     * Properties of an Attempt.
     * @deprecated Use busbar.Attempt.$Properties instead.
     */
    interface IAttempt extends busbar.Attempt.$Properties {
    }

    /** Represents an Attempt. */
    class Attempt {

        /**
         * Constructs a new Attempt.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Attempt.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Attempt at. */
        at: number;

        /** Attempt failure. */
        failure?: (busbar.Failure.$Properties|null);

        /**
         * Encodes the specified Attempt message. Does not implicitly {@link busbar.Attempt.verify|verify} messages.
         * @param message Attempt message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Attempt.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes an Attempt message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Attempt & busbar.Attempt.$Shape} Attempt
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Attempt & busbar.Attempt.$Shape;
    }

    namespace Attempt {

        /** Properties of an Attempt. */
        interface $Properties {

            /** Attempt at */
            at?: (number|null);

            /** Attempt failure */
            failure?: (busbar.Failure.$Properties|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of an Attempt. */
        type $Shape = busbar.Attempt.$Properties;
    }

    /**
     * Properties of a Replay.
     * @deprecated Use busbar.Replay.$Properties instead.
     */
    interface IReplay extends busbar.Replay.$Properties {
    }

    /** Represents a Replay. */
    class Replay {

        /**
         * Constructs a new Replay.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Replay.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Replay at. */
        at: number;

        /** Replay deadLetter. */
        deadLetter: string;

        /** Replay reason. */
        reason: string;

        /** Replay attempts. */
        attempts: busbar.Attempt.$Properties[];

        /** Replay replacedPayload. */
        replacedPayload: string;

        /**
         * Encodes the specified Replay message. Does not implicitly {@link busbar.Replay.verify|verify} messages.
         * @param message Replay message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Replay.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a Replay message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Replay & busbar.Replay.$Shape} Replay
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Replay & busbar.Replay.$Shape;
    }

    namespace Replay {

        /** Properties of a Replay. */
        interface $Properties {

            /** Replay at */
            at?: (number|null);

            /** Replay deadLetter */
            deadLetter?: (string|null);

            /** Replay reason */
            reason?: (string|null);

            /** Replay attempts */
            attempts?: (busbar.Attempt.$Properties[]|null);

            /** Replay replacedPayload */
            replacedPayload?: (string|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a Replay. */
        type $Shape = busbar.Replay.$Properties;
    }

    /**
     * Properties of a Parcel.
     * @deprecated Use busbar.Parcel.$Properties instead.
     */
    interface IParcel extends busbar.Parcel.$Properties {
    }

    /** Represents a Parcel. */
    class Parcel {

        /**
         * Constructs a new Parcel.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Parcel.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Parcel workspace. */
        workspace: string;

        /** Parcel source. */
        source: string;

        /** Parcel key. */
        key: string;

        /** Parcel attempts. */
        attempts: busbar.Attempt.$Properties[];

        /** Parcel attemptCount. */
        attemptCount: number;

        /** Parcel replays. */
        replays: busbar.Replay.$Properties[];

        /** Parcel batch. */
        batch: string;

        /**
         * Encodes the specified Parcel message. Does not implicitly {@link busbar.Parcel.verify|verify} messages.
         * @param message Parcel message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Parcel.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a Parcel message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Parcel & busbar.Parcel.$Shape} Parcel
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Parcel & busbar.Parcel.$Shape;
    }

    namespace Parcel {

        /** Properties of a Parcel. */
        interface $Properties {

            /** Parcel workspace */
            workspace?: (string|null);

            /** Parcel source */
            source?: (string|null);

            /** Parcel key */
            key?: (string|null);

            /** Parcel attempts */
            attempts?: (busbar.Attempt.$Properties[]|null);

            /** Parcel attemptCount */
            attemptCount?: (number|null);

            /** Parcel replays */
            replays?: (busbar.Replay.$Properties[]|null);

            /** Parcel batch */
            batch?: (string|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a Parcel. */
        type $Shape = busbar.Parcel.$Properties;
    }

    /**
     * Properties of an Event.
     * @deprecated Use busbar.Event.$Properties instead.
     */
    interface IEvent extends busbar.Event.$Properties {
    }

    /** Represents an Event. */
    class Event {

        /**
         * Constructs a new Event.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.Event.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** Event id. */
        id: string;

        /** Event payload. */
        payload: string;

        /** Event occurredAt. */
        occurredAt: number;

        /** Event context. */
        context?: (busbar.Context.$Properties|null);

        /** Event actor. */
        actor: string;

        /** Event schemaVersion. */
        schemaVersion: string;

        /** Event partitionKey. */
        partitionKey: string;

        /** Event dueAt. */
        dueAt: number;

        /** Event parcel. */
        parcel?: (busbar.Parcel.$Properties|null);

        /**
         * Encodes the specified Event message. Does not implicitly {@link busbar.Event.verify|verify} messages.
         * @param message Event message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.Event.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes an Event message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.Event & busbar.Event.$Shape} Event
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.Event & busbar.Event.$Shape;
    }

    namespace Event {

        /** Properties of an Event. */
        interface $Properties {

            /** Event id */
            id?: (string|null);

            /** Event payload */
            payload?: (string|null);

            /** Event occurredAt */
            occurredAt?: (number|null);

            /** Event context */
            context?: (busbar.Context.$Properties|null);

            /** Event actor */
            actor?: (string|null);

            /** Event schemaVersion */
            schemaVersion?: (string|null);

            /** Event partitionKey */
            partitionKey?: (string|null);

            /** Event dueAt */
            dueAt?: (number|null);

            /** Event parcel */
            parcel?: (busbar.Parcel.$Properties|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of an Event. */
        type $Shape = busbar.Event.$Properties;
    }

    /**
     * Properties of an EventFrame.
     * @deprecated Use busbar.EventFrame.$Properties instead.
     */
    interface IEventFrame extends busbar.EventFrame.$Properties {
    }

    /** Represents an EventFrame. */
    class EventFrame {

        /**
         * Constructs a new EventFrame.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.EventFrame.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** EventFrame format. */
        format: number;

        /** EventFrame events. */
        events: busbar.Event.$Properties[];

        /**
         * Encodes the specified EventFrame message. Does not implicitly {@link busbar.EventFrame.verify|verify} messages.
         * @param message EventFrame message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.EventFrame.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes an EventFrame message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.EventFrame & busbar.EventFrame.$Shape} EventFrame
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.EventFrame & busbar.EventFrame.$Shape;
    }

    namespace EventFrame {

        /** Properties of an EventFrame. */
        interface $Properties {

            /** EventFrame format */
            format?: (number|null);

            /** EventFrame events */
            events?: (busbar.Event.$Properties[]|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of an EventFrame. */
        type $Shape = busbar.EventFrame.$Properties;
    }

    /**
     * Properties of a DeadLetter.
     * @deprecated Use busbar.DeadLetter.$Properties instead.
     */
    interface IDeadLetter extends busbar.DeadLetter.$Properties {
    }

    /** Represents a DeadLetter. */
    class DeadLetter {

        /**
         * Constructs a new DeadLetter.
         * @param [properties] Properties to set
         */
        constructor(properties?: busbar.DeadLetter.$Properties);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];

        /** DeadLetter format. */
        format: number;

        /** DeadLetter subscription. */
        subscription: string;

        /** DeadLetter reason. */
        reason: string;

        /** DeadLetter failedAt. */
        failedAt: number;

        /** DeadLetter failure. */
        failure?: (busbar.Failure.$Properties|null);

        /** DeadLetter event. */
        event?: (busbar.Event.$Properties|null);

        /**
         * Encodes the specified DeadLetter message. Does not implicitly {@link busbar.DeadLetter.verify|verify} messages.
         * @param message DeadLetter message or plain object to encode
         * @param [writer] Writer to encode to
         * @returns Writer
         */
        static encode(message: busbar.DeadLetter.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

        /**
         * Decodes a DeadLetter message from the specified reader or buffer.
         * @param reader Reader or buffer to decode from
         * @param [length] Message length if known beforehand
         * @returns {busbar.DeadLetter & busbar.DeadLetter.$Shape} DeadLetter
         * @throws {Error} If the payload is not a reader or valid buffer
         * @throws {$protobuf.util.ProtocolError} If required fields are missing
         */
        static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): busbar.DeadLetter & busbar.DeadLetter.$Shape;
    }

    namespace DeadLetter {

        /** Properties of a DeadLetter. */
        interface $Properties {

            /** DeadLetter format */
            format?: (number|null);

            /** DeadLetter subscription */
            subscription?: (string|null);

            /** DeadLetter reason */
            reason?: (string|null);

            /** DeadLetter failedAt */
            failedAt?: (number|null);

            /** DeadLetter failure */
            failure?: (busbar.Failure.$Properties|null);

            /** DeadLetter event */
            event?: (busbar.Event.$Properties|null);

            /** Unknown fields preserved while decoding when enabled */
            $unknowns?: Uint8Array[];
        }

        /** Shape of a DeadLetter. */
        type $Shape = busbar.DeadLetter.$Properties;
    }
}
