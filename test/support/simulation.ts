// The real probes, collector and advice on an injected clock, so that no figure depends on the machine's speed.
import { join } from 'node:path';
import { types } from 'node:util';
import { complete } from '../../src/advice/work';
import { CommandLog } from '../../src/collector/channel/commands';
import { Stream } from '../../src/collector/channel/stream';
import { RunProfile } from '../../src/collector/record/run-profile';
import { Analyst } from '../../src/collector/report/analyst';
import { Event, RECORD_BYTES } from '../../src/protocol/events';
import { functionId } from '../../src/protocol/function-name';
import { DEFAULT_SETTINGS } from '../../src/protocol/settings';
import { Thread } from '../../src/runtime/core/thread';

const FILE = '/main.js';
/** What a reading of the clock takes, and what writing an event does. */
const READING_NS = 40;
const EVENT_NS = 150;
const PRICES = {
  ...{ lookupNs: 35, valueNs: 25, characterNs: 2, storeNs: 210 },
  structural: { fixedNs: 380, objectNs: 400, propertyNs: 180 },
  copy: { fixedNs: 15, objectNs: 35, propertyNs: 15 },
};

/** `chosen` maps names to settings; without it the run is a `suggest`. `facts` stand for what the source says. `tickNs` makes the clock a page's. */
export function simulate(
  folder: string,
  { chosen = {}, facts = {}, purity = undefined, tickNs = 0, isProxy = types.isProxy } = {},
) {
  const targets = Object.entries(chosen).map(([name, settings]) => ({
    ...{ ...DEFAULT_SETTINGS, ...(settings as object) },
    ...{ file: FILE, name },
  }));
  const suggest = targets.length === 0 ? { folders: ['/'], include: [], exclude: [] } : undefined;
  const run = new RunProfile(new CommandLog(targets), join(folder, 'journal'), false, () => PRICES);
  const stream = new Stream(run, () => {});
  const spent = { ownNs: 0, probeNs: 0, queuedNs: 0, waitedNs: 0 };
  const now = () => spent.ownNs + spent.probeNs + spent.queuedNs + spent.waitedNs;
  const record = Buffer.alloc(RECORD_BYTES);
  const writer = (put) => (header, first, second, third) => {
    spent.probeNs += EVENT_NS;
    [header, 0, second, third].forEach((word, at) => record.writeInt32LE(word | 0, 4 * at));
    put(first);
    stream.read(record);
  };
  const sink = {
    open: true,
    write: writer((first) => record.writeInt32LE(first | 0, 4)),
    writeTime: writer((nanoseconds) => record.writeFloatLE(nanoseconds, 4)),
    send(message) {
      const text = JSON.stringify(message);
      const bytes = Buffer.alloc(RECORD_BYTES * (1 + Math.ceil((2 * text.length) / RECORD_BYTES)));
      bytes.writeInt32LE(Event.Message);
      bytes.writeInt32LE(text.length, 4);
      bytes.write(text, RECORD_BYTES, 'utf16le');
      stream.read(bytes);
    },
    runPendingCommands() {},
  };
  let knownWaitNs = 0;
  const host = {
    sink,
    now: () => ((spent.probeNs += READING_NS), tickNs ? now() - (now() % tickNs) : now()),
    ...(tickNs
      ? { ticks: { tickNs, readingNs: READING_NS } }
      : { usage: () => ({ processorNs: spent.ownNs + spent.probeNs, queuedNs: spent.queuedNs, activeNs: now() }) }),
    hasSlept: () => knownWaitNs < (knownWaitNs = spent.waitedNs),
    isProxy,
    isPromise: types.isPromise,
    watchPromises: () => () => {},
  };
  const thread = new Thread(host, {
    ...{ targets, suggest },
    purity: Object.fromEntries(targets.map((target) => [functionId(target), purity])),
  });
  sink.send({ kind: 'hello', origin: 0, revision: 0, tickNs });

  return {
    spent,
    thread,
    pauses: run.pauses,
    work: (nanoseconds) => void (spent.ownNs += nanoseconds),
    wait: (nanoseconds) => void (spent.waitedNs += nanoseconds),
    loseProcessor: (nanoseconds) => void (spent.queuedNs += nanoseconds),
    /** Does what the instrumented function does. */
    probed(name, labels, body, info = {}) {
      const probe = thread.probe({ file: FILE, name, line: 1, labels, isAsync: false, asyncInSource: false, ...info });
      return (...values) => {
        const call = --probe.skip < 0 && probe.enter([1, ...values]);
        if (call === true) return probe.answer();
        if (!call) return body(...values);
        try {
          call.result = body(...values);
        } catch (error) {
          probe.fail(call);
          throw error;
        }
        return probe.leave(call);
      };
    },
    end() {
      thread.flush();
      const sources = { factsOf: ({ name }) => facts[name] ?? {}, safetyOf: () => undefined };
      const analyst = new Analyst(run, sources, { targets, suggest });
      complete(analyst.refresh(targets));
      const profileOf = (name) => run.profiles.get(functionId({ file: FILE, name }));
      return {
        busyMs: run.busyMs,
        profileOf,
        suggested: analyst.ranking?.suggestions.map(({ info }) => info.name),
        adviceFor: (name) => analyst.adviceFor(profileOf(name)),
        whyNot: (name) => analyst.ranking.exclusions.get(profileOf(name)).why,
      };
    },
  };
}
