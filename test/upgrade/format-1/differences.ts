/**
 * Where today's replies are meant to differ from the release's. Each also has a line in docs/upgrading.md.
 * An entry is `{ name, reason, request, path, check }`: `request` and `path` are patterns for the request's name and
 * the place in its reply, as a failing test prints them, and `check(was, now)` may say what the new value must be.
 */
export const INTENDED = {
  reads: [
    {
      name: "new event types",
      reason: "The list of event types grows, and keeps each that it had",
      request: /webhookEventTypes/,
      path: /webhookEventTypes$/,
      check: (was, now) => was.every((type) => now.some((own) => JSON.stringify(own) === JSON.stringify(type))),
    },
  ],
  repeats: [],
};
