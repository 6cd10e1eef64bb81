import { unauthenticated } from "../values/errors";
import { type OperationRule, type RowRule, rowRule, signedIn } from "./access";
import { type Actor, hasScope } from "./actor";
import type { Scope } from "./scopes";

/** The rules for what people do as themselves, with no role in any tenant. */
export interface PersonalAccess {
  readonly read: OperationRule;
  readonly write: OperationRule;
  /** The user who is taking part. A token made for other work sees what an anonymous caller does. */
  participantOf(actor: Actor): string | null;
  requireParticipant(actor: Actor): string;
  readonly anyParticipant: RowRule<unknown>;
  /** The one user that a row names, such as its author. */
  theParticipant<Row>(who: string, userOf: (row: Row) => string | null): RowRule<Row>;
}

export function personalAccess(readScope: Scope, writeScope: Scope): PersonalAccess {
  const scoped = `with scope \`${readScope}\` or \`${writeScope}\``;
  const participantOf = (actor: Actor): string | null =>
    hasScope(actor, readScope) || hasScope(actor, writeScope) ? actor.userId : null;
  return {
    read: signedIn(readScope),
    write: signedIn(writeScope),
    participantOf,
    requireParticipant(actor) {
      const userId = participantOf(actor);
      if (userId === null) throw unauthenticated("This needs a user's token");
      return userId;
    },
    anyParticipant: rowRule(`any user, ${scoped}`, (actor) => participantOf(actor) !== null),
    theParticipant: (who, userOf) =>
      rowRule(`${who}, ${scoped}`, (actor, row) => userOf(row) !== null && userOf(row) === participantOf(actor)),
  };
}
