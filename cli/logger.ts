import { destination, type Logger, pino, stdTimeFunctions } from "pino";

/** Keeps what finds a fault. A driver's error also carries rows and parameters, which must not reach a log. */
function describeError(error: unknown): object {
  const { name, code, message, stack } = Object(error) as NodeJS.ErrnoException;
  return { name, code, message: message ?? String(error), stack };
}

/** JSON lines on standard error, so that standard output stays for what a command prints. */
export function createLogger(level: string, sink: Parameters<typeof pino>[1] = destination(2)): Logger {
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
