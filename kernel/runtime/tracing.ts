import { AsyncLocalStorage } from "node:async_hooks";
import {
  type Attributes,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  type SpanOptions,
  SpanStatusCode,
  type Tracer,
  trace,
} from "@opentelemetry/api";

const TRACEPARENT = /^00-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})$/;

// Not OpenTelemetry's global tracer: libraries would use it too, and they put error messages in their spans.
let tracer: Tracer | null = null;
const current = new AsyncLocalStorage<Span>();

/** A span's name and attributes. Neither may hold a user's data. */
export type SpanLabel = SpanOptions & { readonly name: string };

/** Until this is called, tracing costs one comparison. */
export function enableTracing(given: Tracer): void {
  tracer = given;
}

export function isTracing(): boolean {
  return tracer !== null;
}

/** Null outside a sampled request or job. A timer can outlive the request that set it, whose span has then ended. */
export function startChildSpan(label: () => SpanLabel): Span | null {
  const parent = tracer && current.getStore();
  if (!tracer || !parent?.isRecording()) return null;
  const { name, ...options } = label();
  return tracer.startSpan(name, options, trace.setSpan(ROOT_CONTEXT, parent));
}

/** Runs the work in a span, if it is part of a traced request or job. */
export function traced<Result>(label: () => SpanLabel, work: () => Promise<Result>): Promise<Result> {
  const span = startChildSpan(label);
  return span ? endingAfter(span, work) : work();
}

/** Starts a trace. */
export function tracedRoot<Result>(name: string, attributes: Attributes, work: () => Promise<Result>): Promise<Result> {
  return tracer ? endingAfter(tracer.startSpan(name, { attributes }, ROOT_CONTEXT), work) : work();
}

/** Serves a request in a span that `serve` must end. It continues the caller's trace, if there is one. */
export function tracedRequest(
  { name, attributes }: SpanLabel,
  traceparent: unknown,
  serve: (span: Span) => void,
): void {
  if (!tracer) throw new Error("Tracing is off");
  const [, traceId, spanId, flags = ""] = TRACEPARENT.exec(String(traceparent)) ?? [];
  const parent =
    traceId && spanId
      ? trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true })
      : ROOT_CONTEXT;
  const span = tracer.startSpan(name, { attributes, kind: SpanKind.SERVER }, parent);
  current.run(span, serve, span);
}

/** The headers that carry the current trace to another process. */
export function traceHeaders(): Record<string, string> {
  const ids = tracer && current.getStore()?.spanContext();
  return ids ? { traceparent: `00-${ids.traceId}-${ids.spanId}-0${ids.traceFlags & 1}` } : {};
}

/** With the error's code and never its message, which can quote input. */
export function markFailed(span: Span, error: unknown): void {
  span.setStatus({ code: SpanStatusCode.ERROR, message: String(Object(error).code ?? "") });
}

async function endingAfter<Result>(span: Span, work: () => Promise<Result>): Promise<Result> {
  try {
    return await current.run(span, work);
  } catch (error) {
    markFailed(span, error);
    throw error;
  } finally {
    span.end();
  }
}
