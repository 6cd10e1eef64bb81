import { ApolloProvider } from "@apollo/client/react";
import { type ReactElement, useSyncExternalStore } from "react";
import { guestClient } from "./api/client";
import { signInState } from "./api/session";
import { SignInScreen } from "./entry/sign-in";
import { SignedIn } from "./entry/signed-in";

export function App(): ReactElement {
  const { session, notice } = useSyncExternalStore(signInState.subscribe, signInState.get);
  // The key drops the client and all that it has read when the person or the tenant changes.
  if (session) return <SignedIn key={`${session.id} ${session.tenantId}`} session={session} />;
  return (
    <ApolloProvider client={guestClient}>
      <SignInScreen notice={notice} />
    </ApolloProvider>
  );
}
