import sql from "sql-template-tag";
import type { OperationRule } from "#kernel";
import { declarationsOf, rehearse } from "#kernel/internal";
import { type Call, type Outcome, withoutIds } from "./call";
import type { Findings } from "./findings";
import { type IdArgument, type Ids, idArgumentsOf, missingLike } from "./made-up-arguments";
import type { Caller, Scene, Side } from "./scene";
import { changedTables, digestsOf, idsOf, type Sample } from "./tenant-rows";

/** Chooses the rows whose ids are tried in one argument. */
export type RowChoice = (call: Call, argument: IdArgument, side: Side) => readonly Sample[];

const tableOf = ({ related }: Side, id?: string): string | undefined =>
  related.find(({ row }) => String(row.id) === id)?.table;

/** The trials of one query or mutation. Each mutation is rolled back, once it has been seen whose rows it changed. */
export class OperationTrial {
  private readonly idArguments: readonly IdArgument[];
  private readonly required: readonly IdArgument[];
  private readonly rule: OperationRule;
  private ownersIds: Ids = {};
  /** The second tenant's own ids that the operation takes. */
  rivalsIds: Ids = {};

  constructor(
    private readonly scene: Scene,
    readonly call: Call,
    private readonly choose: RowChoice,
    private readonly findings: Findings,
  ) {
    this.idArguments = idArgumentsOf(call.field.args, call.given);
    this.required = this.idArguments.filter(({ isRequired }) => isRequired);
    this.rule = declarationsOf(call.field).access as OperationRule;
  }

  /** The control: unless the owner's ids make a difference, an outsider's failure to tell them apart means nothing. */
  async tryAsOwner(): Promise<void> {
    const { owner, rival } = this.scene;
    if (this.rule.refusal(rival.ctx.actor)) return;
    this.ownersIds = await this.fittingIds(owner);
    const unfitted = this.required.find(({ path }) => !this.ownersIds[path]);
    if (!unfitted) return;
    const got = JSON.stringify(await this.ask(owner, this.ownersIds));
    this.untried(
      `no row fits ${unfitted.path}, and the owner always gets ${got}; add demo data, or give its arguments`,
    );
  }

  async tryAsOutsiders(): Promise<void> {
    const { nobody, stranger, rival, intruder } = this.scene;
    await this.expectRefusal(nobody, /^UNAUTHENTICATED/);
    if (!this.rule.label.startsWith("the buyer"))
      for (const caller of [stranger, intruder])
        await this.expectRefusal(caller, /^(FORBIDDEN|TENANT_SCOPE_VIOLATION)/);

    const admitted = [stranger, rival, intruder].filter(({ ctx }) => !this.rule.refusal(ctx.actor));
    if (admitted.length === 0) return;
    const rivalsIds = await this.fittingIds(rival);
    this.rivalsIds = rivalsIds;
    await this.tryOwnRows(rivalsIds);
    for (const argument of this.idArguments) {
      const others = this.required.filter((other) => other !== argument);
      if (argument.isRequired || others.length === 0)
        for (const caller of admitted) await this.expectNoDifference(caller, argument, this.ownersIds);
      if (others.length === 0) continue;
      // One id of their own can get a caller past the check that should have covered the next.
      await this.expectNoDifference(rival, argument, rivalsIds);
      const unfitted = others.find(({ path }) => !rivalsIds[path]);
      if (unfitted) this.untried(`no row of the second demo tenant fits ${unfitted.path}; add demo data`);
    }
  }

  private untried(message: string): void {
    this.findings.add("untried", this.call.place, message);
  }

  /** A mutation of the caller's own things can still reach too far. */
  private async tryOwnRows(ids: Ids): Promise<void> {
    const [error] = (await this.ask(this.scene.rival, ids)).errors;
    if (this.required.length === 0 && error && /^(BAD_USER_INPUT|ERROR):/.test(error))
      this.untried(`its made-up arguments get ${error}; give its arguments`);
  }

  private async expectRefusal(caller: Caller, code: RegExp): Promise<void> {
    const { errors, data } = await this.ask(caller, {});
    if (code.test(errors[0] ?? "")) return;
    if (this.rule.refusal(caller.ctx.actor)) this.untried(`${caller.name} got ${errors[0]}; give its arguments`);
    else
      this.findings.add(
        "leak",
        this.call.place,
        `${caller.name} was let in, and got ${JSON.stringify(errors[0] ?? data)}`,
      );
  }

  /** For each required id, one of the tenant's own that the operation tells from a missing one. */
  private async fittingIds(side: Side): Promise<Ids> {
    let ids: Ids = {};
    for (;;) {
      const unfitted = this.required.filter(({ path }) => !ids[path]);
      const more = await this.fitOneMore(side, unfitted, ids);
      if (!more) return ids;
      ids = more;
    }
  }

  private async fitOneMore(side: Side, unfitted: readonly IdArgument[], ids: Ids): Promise<Ids | null> {
    for (const [argument, others, rows] of this.attempts(side, unfitted, ids)) {
      const found = await this.firstDifference(side, argument, others, rows);
      if (found) return { ...others, [argument.path]: found.id };
    }
    return null;
  }

  /** An argument, the other ids to send with it, and the rows to try in it. The cheapest come first. */
  private *attempts(side: Side, unfitted: readonly IdArgument[], ids: Ids): Generator<[IdArgument, Ids, string[]]> {
    const rowsOf = (argument: IdArgument, like?: string): string[] => {
      const rows = this.choose(this.call, argument, side);
      const table = tableOf(side, like) ?? tableOf(this.scene.owner, this.ownersIds[argument.path]);
      return idsOf(table ? rows.filter((row) => row.table === table) : rows);
    };
    for (const argument of unfitted) yield [argument, ids, rowsOf(argument)];
    // An id may be looked at only once another names a row in the right state.
    for (const argument of unfitted)
      for (const other of this.required.filter(({ path }) => ids[path]))
        for (const id of rowsOf(other, ids[other.path]))
          yield [argument, { ...ids, [other.path]: id }, rowsOf(argument)];
    // Two ids of one kind get the same "not found" until both are real.
    const [first, second] = unfitted;
    if (first && second)
      for (const id of rowsOf(first)) yield [second, { ...ids, [first.path]: id }, rowsOf(second, id)];
  }

  private async expectNoDifference(caller: Caller, argument: IdArgument, others: Ids): Promise<void> {
    const rows = this.choose(this.call, argument, this.scene.owner);
    const found = await this.firstDifference(caller, argument, others, idsOf(rows));
    if (!found) return;
    const table = rows.find(({ row }) => String(row.id) === found.id)?.table;
    const message = `${caller.name} gave a row of ${table} as ${argument.path} and got ${found.real}, but a missing one gives ${found.missing}`;
    this.findings.add("leak", this.call.place, message);
  }

  private async firstDifference(
    caller: Caller,
    { path }: IdArgument,
    others: Ids,
    ids: readonly string[],
  ): Promise<{ id: string; real: string; missing: string } | null> {
    const answerTo = async (id: string): Promise<string> => {
      const { data, errors } = await this.ask(caller, { ...others, [path]: id });
      // A mutation's text is often a new secret.
      const isNew = this.call.parent === "Mutation" && typeof data === "string";
      return withoutIds(errors.length > 0 && data === null ? errors : { data: isNew ? "a text" : data, errors }, id);
    };
    const usual = new Map<string, string>();
    for (const id of ids) {
      const missing = usual.get(missingLike(id)) ?? (await answerTo(missingLike(id)));
      usual.set(missingLike(id), missing);
      const real = await answerTo(id);
      if (real !== missing) return { id, real, missing };
    }
    return null;
  }

  private async ask(caller: Caller, ids: Ids): Promise<Outcome> {
    const { call, scene } = this;
    if (call.parent === "Query") return call.run(caller.ctx, ids);
    let outcome: Outcome | undefined;
    await rehearse(caller.ctx, async (tx) => {
      outcome = await call.run(tx, ids);
      const isUndone = outcome.errors.length > 0 && declarationsOf(call.field).write;
      if (isUndone || caller === scene.owner) return;
      const written = await tx.rows<{ name: string }>(sql`
        select schemaname || '.' || relname as name from pg_stat_xact_user_tables where n_tup_ins + n_tup_upd + n_tup_del > 0`);
      const names = written.map(({ name }) => name);
      const { ctx, tables } = scene.owner;
      const changed = changedTables(await digestsOf(ctx, tables, names), await digestsOf(tx, tables, names));
      if (changed.length > 0)
        this.findings.add("leak", call.place, `${caller.name} changed this tenant's rows in ${changed.join(", ")}`);
    }).catch((error) => {
      // A statement that the database refused also fails whatever follows it in the transaction.
      if (!outcome?.errors.length) throw error;
    });
    return outcome as Outcome;
  }
}
