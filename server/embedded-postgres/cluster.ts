import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chownSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { randomSecret, StartupError } from "#kernel";
import { secretInFile } from "../files/data-folder";
import { type Account, handOver, matchOwner, otherOwnerOf } from "../files/file-owners";
import { canReach, unprivilegedAccount } from "./account";
import { binariesFor } from "./binaries";

export const DATABASE_USER = "foyer";

export function hasEmbeddedDatabase(dataDir: string): boolean {
  return existsSync(join(dataDir, "postgres", "data"));
}

/** The files and programs of the embedded database in one data folder. */
export class Cluster {
  readonly password: string;
  readonly logFile: string;
  private readonly folder: string;
  /** Under root, PostgreSQL runs as whoever owns its files, so that they stay that user's. */
  private readonly account: Account | null;

  constructor(
    dataDir: string,
    private readonly overrides: readonly string[] = [],
  ) {
    this.folder = join(dataDir, "postgres");
    this.logFile = join(dataDir, "postgres.log");
    this.account = otherOwnerOf(this.folder) ?? otherOwnerOf(dataDir) ?? unprivilegedAccount();
    const passwordFile = join(dataDir, "postgres.password");
    if (hasEmbeddedDatabase(dataDir) && !existsSync(passwordFile))
      throw new StartupError(`${passwordFile} is missing, and no other password opens the database; put it back`);
    this.password = secretInFile(passwordFile);
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
  }

  /** The server that the data folder names, if that process is alive. */
  liveServer(): { pid: number; port: number } | null {
    try {
      const [pid = 0, , , port = 0] = readFileSync(this.pidFile, "utf8").split("\n").map(Number);
      if (!(pid > 0)) return null;
      process.kill(pid, 0);
      // After a reboot the id may be another program's, and in a container a dead server may linger unreaped.
      const isServer =
        !existsSync("/proc/self") || /^\d+ \(postgres\) [^Z]/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
      return isServer ? { pid, port } : null;
    } catch {
      return null;
    }
  }

  /** Made under another name and then renamed, so that a crash never leaves half a database. */
  async createIfMissing(): Promise<void> {
    // Only a folder that is root's own, such as a new one, as PostgreSQL could never run from it.
    if (this.account && !otherOwnerOf(this.folder)) handOver(this.folder, this.account);
    if (existsSync(join(this.folder, "data"))) return;
    const draft = `draft-${randomSecret(6)}`;
    const passwordFile = join(this.folder, `${draft}.password`);
    writeFileSync(passwordFile, this.password, { mode: 0o600 });
    if (this.account) chownSync(passwordFile, this.account.uid, this.account.gid);
    const initdb = this.run("initdb", (folder) => [
      `--pgdata=${join(folder, draft)}`,
      `--pwfile=${join(folder, `${draft}.password`)}`,
      `--username=${DATABASE_USER}`,
      "--auth=scram-sha-256",
      // Without these, a machine with no locale gets SQL_ASCII.
      ...["--encoding=UTF8", "--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"],
    ]);
    const [exitCode] = await once(initdb, "exit");
    if (exitCode === 0 && !existsSync(join(this.folder, "data")))
      renameSync(join(this.folder, draft), join(this.folder, "data"));
    for (const leftover of [passwordFile, join(this.folder, draft)]) rmSync(leftover, { recursive: true, force: true });
    if (exitCode !== 0)
      throw new StartupError(`the embedded PostgreSQL could not create its files; see ${this.logFile}`);
  }

  launch(port: number): ChildProcess {
    if (!this.liveServer()) rmSync(this.pidFile, { force: true });
    const settings = [
      `port=${port}`,
      "listen_addresses=127.0.0.1",
      "unix_socket_directories=",
      "max_connections=200",
      "jit=off",
      "log_min_messages=log",
      "log_checkpoints=off",
      ...this.overrides,
    ];
    return this.run("postgres", (folder) => [
      "-D",
      join(folder, "data"),
      ...settings.flatMap((setting) => ["-c", setting]),
    ]);
  }

  private get pidFile(): string {
    return join(this.folder, "data", "postmaster.pid");
  }

  private run(program: string, argumentsFor: (folder: string) => string[]): ChildProcess {
    // An inherited handle lets the account into this one folder, without opening up the private ones above it.
    const handle = canReach(this.account, this.folder) ? null : openSync(this.folder, "r");
    const isNewLog = !existsSync(this.logFile);
    const log = openSync(this.logFile, "a", 0o600);
    if (isNewLog) matchOwner(this.logFile);
    const child = spawn(
      join(binariesFor(this.account), program),
      argumentsFor(handle === null ? this.folder : "/proc/self/fd/3"),
      {
        ...this.account,
        cwd: this.account ? "/" : this.folder,
        env: { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: "C" },
        // In its own process group, so that Ctrl-C reaches Foyer first and requests can finish.
        detached: true,
        stdio: ["ignore", log, log, ...(handle === null ? [] : [handle])],
      },
    );
    for (const opened of [log, handle]) if (opened !== null) closeSync(opened);
    return child;
  }
}
