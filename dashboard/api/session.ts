import { randomKey } from "./graphql";
import { Store } from "./store";

const STORAGE_KEY = "foyer.console";

export interface Session {
  /** Stays the same when the token is renewed. */
  readonly id: string;
  readonly token: string;
  /** Only a sign-in by e-mail has one. */
  readonly refreshToken?: string;
  readonly tenantId?: string;
}

interface SignInState {
  readonly session: Session | null;
  /** Why the last session ended, if it was not by choice. */
  readonly notice?: string;
}

// Session storage survives a reload, and goes when the tab is closed.
export const signInState = new Store<SignInState>({
  session: JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null"),
});
signInState.subscribe(() => sessionStorage.setItem(STORAGE_KEY, JSON.stringify(signInState.get().session)));

export function startSession(token: string, refreshToken?: string): void {
  signInState.set({ session: { id: randomKey(), token, refreshToken } });
}

/** Does nothing if that session is over, so a late reply cannot touch the next one. */
export function changeSession({ id }: Session, changes: Partial<Session>): void {
  const { session } = signInState.get();
  if (session?.id === id) signInState.set({ session: { ...session, ...changes } });
}

export function endSession({ id }: Session, notice?: string): void {
  if (signInState.get().session?.id === id) signInState.set({ session: null, notice });
}

/** The headers for a session, with its latest token. */
export function credentialsOf({ id, token, tenantId }: Session): Record<string, string> {
  const { session } = signInState.get();
  return {
    authorization: `Bearer ${session?.id === id ? session.token : token}`,
    ...(tenantId && { "x-tenant-id": tenantId }),
  };
}

/** Only a demo accepts a token from a link: elsewhere a link could sign someone in to a stranger's account. */
export function takeLinkedToken(): void {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  history.replaceState(null, "", location.pathname);
  if (document.documentElement.dataset.demo === "true") startSession(token);
}
