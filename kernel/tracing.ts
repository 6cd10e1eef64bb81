import { type Attributes, context, propagation, SpanStatusCode, trace } from "@opentelemetry/api";

const tracer = trace.getTracer("foyer");
let enabled = false;

/** Until this is called, tracing costs one comparison. */
export function enableTracing(): void {
  enabled = true;
}

/** Runs the work in a span, if it is part of a traced request or job. Attributes must hold no user's data. */
export function traced<Result>(
  name: string,
  attributes: () => Attributes,
  work: () => Promise<Result>,
): Promise<Result> {
  return enabled && trace.getActiveSpan() ? inSpan(name, attributes(), work) : work();
}

/** Starts a trace. */
export function tracedRoot<Result>(name: string, attributes: Attributes, work: () => Promise<Result>): Promise<Result> {
  return enabled ? inSpan(name, attributes, work) : work();
}

function inSpan<Result>(name: string, attributes: Attributes, work: () => Promise<Result>): Promise<Result> {
  return tracer.startActiveSpan(name, { attributes }, async (span) => {
    try {
      return await work();
    } catch (error) {
      span.setStatus({ code: SpanStatusCode.ERROR, message: Object(error).code });
      throw error;
    } finally {
      span.end();
    }
  });
}

/** The headers that carry the current trace to another process. */
export function traceHeaders(): Record<string, string> {
  const headers = {};
  if (enabled) propagation.inject(context.active(), headers);
  return headers;
}
