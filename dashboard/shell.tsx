import { Component, type ReactElement, type ReactNode, useEffect, useRef, useState } from "react";
import { isOn } from "./api/domains";
import { useConnectionStatus, useWorkspace } from "./api/workspace";
import { words } from "./format";
import { Badge } from "./parts/layout";
import { Problem } from "./parts/states";
import { ActivityScreen } from "./screens/activity";
import { AuditScreen } from "./screens/audit";
import { OverviewScreen } from "./screens/overview";
import { RoomsScreen } from "./screens/rooms";
import { SeatsScreen } from "./screens/seats";
import { TodayScreen } from "./screens/today";
import { TokensScreen } from "./screens/tokens";
import { UsageScreen } from "./screens/usage";
import { WebhooksScreen } from "./screens/webhooks";

const SCREENS = [
  { hash: "#/overview", name: "Overview", View: OverviewScreen },
  { hash: "#/activity", name: "Activity", View: ActivityScreen },
  ...(isOn("events") ? [{ hash: "#/seats", name: "Seats", View: SeatsScreen }] : []),
  ...(isOn("stays") ? [{ hash: "#/rooms", name: "Rooms", View: RoomsScreen }] : []),
  ...(isOn("appointments") || isOn("catalog") ? [{ hash: "#/today", name: "Today", View: TodayScreen }] : []),
  { hash: "#/tokens", name: "Access tokens", View: TokensScreen },
  { hash: "#/webhooks", name: "Webhooks", View: WebhooksScreen },
  { hash: "#/audit", name: "Audit log", View: AuditScreen },
  { hash: "#/usage", name: "API usage", View: UsageScreen },
] as const;

/** Keeps the menu working when a screen throws. */
class Boundary extends Component<{ children: ReactNode }, { failed: boolean }> {
  state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  render(): ReactNode {
    return this.state.failed ? (
      <Problem error="This screen could not be shown." retry={() => this.setState({ failed: false })} />
    ) : (
      this.props.children
    );
  }
}

/** The menu and the screen that the address names. Its children describe the account. */
export function Shell({ children }: { children: ReactNode }): ReactElement {
  const { tenant } = useWorkspace();
  const status = useConnectionStatus();
  const main = useRef<HTMLElement>(null);
  const [hash, setHash] = useState(location.hash);
  const screen = SCREENS.find((candidate) => candidate.hash === hash) ?? SCREENS[0];

  useEffect(() => {
    const follow = (): void => {
      setHash(location.hash);
      main.current?.focus({ preventScroll: true });
      scrollTo(0, 0);
    };
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  useEffect(() => {
    document.title = `${screen.name} · ${tenant.name} · Foyer`;
  }, [screen, tenant.name]);

  return (
    <div className="shell">
      <button type="button" className="skip" onClick={() => main.current?.focus()}>
        Skip to content
      </button>
      <header className="masthead">
        <p className="brand">{tenant.name}</p>
        <p className="actions">
          <span className={`connection ${status}`} role="status">
            {words(status)}
          </span>
          {tenant.sandbox && <Badge status="SANDBOX" />}
        </p>
      </header>
      <nav aria-label="Screens">
        {SCREENS.map(({ hash: href, name }) => (
          <a key={href} href={href} aria-current={href === screen.hash ? "page" : undefined}>
            {name}
          </a>
        ))}
      </nav>
      <main ref={main} tabIndex={-1}>
        {status === "reconnecting" && (
          <p className="notice">The connection dropped. This page will catch up as soon as it is back.</p>
        )}
        {status === "lost" && <Problem error="Live updates have stopped." retry={() => location.reload()} />}
        <Boundary key={screen.hash}>
          <screen.View />
        </Boundary>
      </main>
      <footer className="account">{children}</footer>
    </div>
  );
}
