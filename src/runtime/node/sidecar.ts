// A thread of the user's process. It carries events to the collector and commands back, and never
// waits for the program, which may be paused in a debugger or deep in a loop.
import { rmSync, rmdirSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { BroadcastChannel } from 'node:worker_threads';
import { END, FRAME_HEADER_BYTES } from '../../protocol/events';
import { attempt, log } from '../loader/log';
import { PlanFile } from '../loader/plan';
import { Attention, Link, Ring, Word } from './ring';
import { ANNOUNCEMENTS, Sidecar, Slot, processShared, setSidecar, type Announcement } from './shared';

/** While events flow. It bounds what a signal without a handler can lose. */
const BUSY_POLL_MS = 2;
/** Without a chosen function nothing is exact, and waking this thread and the collector less often is worth more. */
const SAMPLING_POLL_MS = 25;
const IDLE_POLL_MS = 100;
const QUIET_POLLS = 5;

interface Member {
  events: Ring;
  commands: Ring;
  /** Commands for which the ring had no room yet. */
  waiting: string[];
}

type WaitAsync = (array: Int32Array, index: number, value: number, timeout: number) => { value: unknown };

const shared = processShared()!;
const plan = new PlanFile(shared.planFile).read()!;
const members = new Map<number, Member>();
const announcements = new BroadcastChannel(ANNOUNCEMENTS);
const socket = connect(plan.socket);
const busyPollMs = plan.suggest && plan.targets.length === 0 && !plan.live ? SAMPLING_POLL_MS : BUSY_POLL_MS;
let threads = 0;

function setLink({ control }: Ring, link: Link): void {
  Atomics.store(control, Word.Link, link);
  Atomics.notify(control, Word.Link);
}

function writeFrame(thread: number, bytes: Buffer): Promise<void> {
  bytes.writeUInt32LE(thread, 0);
  bytes.writeUInt32LE(bytes.length - FRAME_HEADER_BYTES, 4);
  return new Promise((resolve) => socket.write(bytes, () => resolve()));
}

function deliver({ events, commands, waiting }: Member): void {
  const before = waiting.length;
  while (waiting.length > 0 && commands.pushText(waiting[0])) waiting.shift();
  if (waiting.length === before) return;
  Atomics.or(events.control, Word.Attention, Attention.Commands);
  Atomics.notify(commands.control, Word.Head);
}

/** Gives whether there was anything to send. */
async function forward(): Promise<boolean> {
  const asked = Atomics.load(shared.slots, Slot.FlushAsked);
  let sent = false;
  for (const [thread, member] of members) {
    const { events } = member;
    const ended = Atomics.load(events.control, Word.Link) === Link.Closed;
    deliver(member);
    if (events.unread > 0) {
      const { bytes, head } = events.take(FRAME_HEADER_BYTES);
      await writeFrame(thread, bytes);
      Atomics.store(events.control, Word.Sent, head);
      Atomics.notify(events.control, Word.Sent);
      sent = true;
    }
    if (ended) members.delete(thread);
  }
  Atomics.store(shared.slots, Slot.FlushDone, asked);
  Atomics.notify(shared.slots, Slot.FlushDone);
  return sent;
}

async function serve(): Promise<void> {
  const { waitAsync } = Atomics as unknown as { waitAsync: WaitAsync };
  for (let quiet = 0; !socket.destroyed;) {
    const bell = Atomics.load(shared.slots, Slot.Bell);
    const idle = quiet >= QUIET_POLLS;
    if (idle) for (const { events } of members.values()) Atomics.or(events.control, Word.Attention, Attention.Asleep);
    quiet = (await forward()) ? 0 : quiet + 1;
    const { value } = waitAsync(shared.slots, Slot.Bell, bell, idle && quiet > 0 ? IDLE_POLL_MS : busyPollMs);
    // Without a turn of the event loop, commands would starve while events keep coming.
    await (typeof value === 'string' ? new Promise(setImmediate) : value);
  }
}

/** A collector that was killed leaves its folder behind, and its socket then refuses connections. */
function tidyIfAbandoned(): void {
  const probe = connect(plan.socket, () => probe.destroy());
  probe.on('error', ({ code }: NodeJS.ErrnoException) => {
    if (code !== 'ECONNREFUSED' && !(code === 'ENOENT' && process.platform === 'win32')) return;
    // Another process of the run may come first.
    attempt("removing the run's folder", () => {
      for (const file of [shared.planFile, plan.journal]) rmSync(file, { force: true });
      if (process.platform !== 'win32') rmSync(plan.socket, { force: true });
      rmdirSync(dirname(shared.planFile));
    });
  });
}

function dismiss(member: Member): void {
  member.waiting = [JSON.stringify(END)];
  deliver(member);
  setLink(member.events, Link.Closed);
}

function admit({ events, commands }: Announcement): void {
  const member = { events: new Ring(events), commands: new Ring(commands), waiting: [] };
  members.set(++threads, member);
  Atomics.or(member.events.control, Word.Attention, Attention.Asleep);
  if (socket.destroyed) dismiss(member);
  else setLink(member.events, Link.Open);
}

announcements.onmessage = (message) => admit((message as { data: Announcement }).data);

let partialLine = '';
socket.setEncoding('utf8');
socket.on('data', (text: string) => {
  const lines = (partialLine + text).split('\n');
  partialLine = lines.pop()!;
  for (const line of lines) {
    const gap = line.indexOf(' ');
    const member = members.get(Number(line.slice(0, gap)));
    member?.waiting.push(line.slice(gap + 1));
    if (member) deliver(member);
  }
});
socket.on('connect', () => {
  void writeFrame(0, Buffer.concat([Buffer.alloc(FRAME_HEADER_BYTES), Buffer.from(plan.token)]));
  admit(shared.firstRings);
  setSidecar(shared, Sidecar.Listening);
  void serve();
});
socket.on('error', (error) => log('the connection to the collector', error));
socket.on('close', () => {
  setSidecar(shared, Sidecar.Gone);
  for (const member of members.values()) dismiss(member);
  // A dying collector's connections may close a moment before its socket does.
  setTimeout(tidyIfAbandoned, 20);
});
