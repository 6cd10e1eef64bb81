import { type RowRule, rowRule, storedSpelling } from "#kernel";

/** `actor.email` is only ever a proved address. */
export const theCustomer: RowRule<{ readonly email: string | null }> = rowRule(
  "the user who has proved to own its address",
  (actor, { email }) => email !== null && actor.email !== null && actor.email === storedSpelling(email),
);
