import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from "pino";
import { messageWithoutValues } from "#kernel";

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

/** One write for each turn of the event loop, which under load holds many requests' lines. */
function standardErrorByTurn(): DestinationStream {
  const stream = destination(2);
  let lines = "";
  const flush = (): void => {
    if (lines) stream.write(lines);
    lines = "";
  };
  process.on("exit", flush);
  return {
    write(line) {
      if (!lines) setImmediate(flush);
      lines += line;
    },
  };
}

/** JSON lines on standard error, so that standard output stays for what a command prints. */
export function createLogger(level: string, sink: DestinationStream = standardErrorByTurn()): Logger {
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
