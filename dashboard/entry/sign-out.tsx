import type { ReactElement } from "react";
import { graphql } from "../api/graphql";
import { endSession, type Session } from "../api/session";
import { useAction } from "../api/use-action";

const SignOut = graphql(`mutation SignOut { signOut }`);

/** Ends a sign-in that began here. A pasted token is only forgotten, since it may be in use elsewhere. */
export function SignOutButton({ session }: { session: Session }): ReactElement {
  const { busy, run } = useAction();
  const signOut = (): void =>
    run(async (mutate) => {
      try {
        if (session.refreshToken) await mutate(SignOut, {});
        endSession(session);
      } catch {
        endSession(session, "This tab is signed out, but the server could not be told.");
      }
    });
  return (
    <button type="button" aria-disabled={busy} onClick={signOut}>
      Sign out
    </button>
  );
}
