import { createContext, useContext, useEffect, useState, useSyncExternalStore } from "react";
import { today } from "../format";
import type { Connection, ConnectionStatus } from "./connection";

export interface Tenant {
  readonly id: string;
  readonly name: string;
  readonly timezone: string;
  readonly sandbox: boolean;
}

interface Workspace extends Connection {
  readonly tenant: Tenant;
}

export const WorkspaceContext = createContext<Workspace | null>(null);

export function useWorkspace(): Workspace {
  const workspace = useContext(WorkspaceContext);
  if (!workspace) throw new Error("No tenant is open");
  return workspace;
}

export function useConnectionStatus(): ConnectionStatus {
  const { status } = useWorkspace();
  return useSyncExternalStore(status.subscribe, status.get);
}

/** Today's date for the tenant. It moves on at midnight, for a console that is left open. */
export function useToday(): string {
  const { timezone } = useWorkspace().tenant;
  const [date, setDate] = useState(() => today(timezone));
  useEffect(() => {
    const timer = setInterval(() => setDate(today(timezone)), 10_000);
    return () => clearInterval(timer);
  }, [timezone]);
  return date;
}
