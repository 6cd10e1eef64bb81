import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from "pino";
import { messageWithoutValues } from "#kernel/internal";

/** A URL's password, path and query can each be a secret. */
function withBareUrls(text: string): string {
  return text.replace(/\b([a-z][a-z0-9+]{1,15}:\/\/)(?:[^\s/]*@)?([^\s/?#]*)\S*/gi, "$1$2");
}

/** Keeps what finds a fault. A driver's error also carries rows, SQL and parameters, which must not reach a log. */
function describeError(error: unknown): object {
  const { name, code, message: given = "", stack } = Object(error) as NodeJS.ErrnoException;
  const message = withBareUrls(messageWithoutValues(error));
  // A stack repeats the message, whose lines may look like frames.
  const frames = stack?.match(/^ +at .*$/gm)?.filter((line) => !String(given).includes(line));
  return { name, code, message, stack: frames ? [`${name}: ${message}`, ...frames].join("\n") : undefined };
}

/** Gathered and written in the background, so that a slow disk does not stall requests. pino flushes it on exit. */
function standardError(): DestinationStream {
  return destination({ dest: 2, sync: false, minLength: 8192, periodicFlush: 100 });
}

/** JSON lines on standard error, so that standard output stays for what a command prints. */
export function createLogger(level: string, sink: DestinationStream = standardError()): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    sink,
  );
}
