/** What has been opened, so that it can be closed in reverse, also when start-up fails half way. */
export class Closers {
  private readonly steps: (() => unknown)[] = [];

  add(close: () => unknown): void {
    this.steps.push(close);
  }

  /** Runs every step even if one fails, and then throws the first error. */
  async closeAll(): Promise<void> {
    const errors: unknown[] = [];
    for (const close of this.steps.splice(0).reverse()) {
      try {
        await close();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }
}

/** Closes whatever the work opened, however it ends. */
export async function withClosers<Result>(work: (closers: Closers) => Promise<Result>): Promise<Result> {
  const closers = new Closers();
  try {
    return await work(closers);
  } finally {
    await closers.closeAll();
  }
}
