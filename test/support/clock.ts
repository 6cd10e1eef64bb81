export const TEST_EPOCH = "2030-01-07T12:00:00.000Z";

/** Stands still until a test moves it. */
export class TestClock {
  time = Date.parse(TEST_EPOCH);
  alarms = new Set();

  now() {
    return new Date(this.time);
  }

  /** An ISO instant this many milliseconds from now. */
  in(milliseconds) {
    return new Date(this.time + milliseconds).toISOString();
  }

  at(instant, callback) {
    const alarm = { instant, callback };
    this.alarms.add(alarm);
    return () => this.alarms.delete(alarm);
  }

  advance(milliseconds) {
    this.time += milliseconds;
    for (const alarm of this.alarms) {
      if (alarm.instant <= this.now() && this.alarms.delete(alarm)) alarm.callback();
    }
  }
}
