/** Keeps track of one job's tasks, and decides what to send again, what to do without, and when to give up. */
import { TrikeyError } from '../../common/api/errors.js';
import type { TaskReport } from '../../common/jobs/job.js';
import { slotOf } from '../../common/manifest/shards.js';
import type { Members } from '../../common/nats/members.js';
import type { TaskOutcome } from '../../common/nats/work-queue.js';
import { lackOfReplicas } from './epoch.js';

/** How often one worker is given its tasks before the job fails. */
const MAX_ROUNDS = 4;

interface Assignment {
  /** The process that was last given the tasks. */
  workerId: string | undefined;
  files: number[];
  done: Set<number>;
  rounds: number;
  /** When it was last given a task, finished one, or said that it had some in hand. */
  activeAt: number;
}

export class JobProgress {
  private readonly members: Members;
  private readonly placement: string[][];
  private readonly shard: number;
  private readonly files: number[];
  private readonly assignments = new Map<string, Assignment>();
  private failure: TrikeyError | undefined;
  private lackingSince: number | undefined;

  constructor(members: Members, placement: string[][], shard: number, files: number[]) {
    this.members = members;
    this.placement = placement;
    this.shard = shard;
    this.files = files;
    for (const worker of new Set(files.flatMap((file) => this.holders(file)))) {
      const own = files.filter((file) => this.holders(file).includes(worker));
      this.assignments.set(worker, { workerId: undefined, files: own, done: new Set(), rounds: 0, activeAt: 0 });
    }
  }

  /** The reports that are the first word of their tasks' success. */
  hear({ worker, workerId, files, reports = [], failure }: TaskOutcome): TaskReport[] {
    const assignment = this.assignments.get(worker);
    if (failure) {
      this.failure ??= new TrikeyError(failure.kind, `index file ${files[0]} failed on ${worker}: ${failure.message}`);
    }
    if (failure || !assignment) return [];
    // A restarted worker can finish a task before its first heartbeat is looked at.
    if (workerId === this.members.worker(worker)?.id) this.noteProcess(assignment, workerId);
    const fresh = reports.filter(({ file }) => workerId === assignment.workerId && !assignment.done.has(file));
    for (const { file } of fresh) assignment.done.add(file);
    if (fresh.length > 0 && assignment.activeAt > 0) assignment.activeAt = performance.now();
    return fresh;
  }

  /** Every file is stored somewhere, and on all its replicas that are up. One that is down copies it later. */
  get isComplete(): boolean {
    return this.files.every((file) => {
      const live = this.holders(file).filter((worker) => this.members.isLive(worker));
      return live.length > 0 && live.every((worker) => this.isDone(worker, file));
    });
  }

  /** The tasks to publish now, by worker. Throws once the job cannot succeed. */
  due(): Map<string, number[]> {
    if (this.failure) throw this.failure;
    const { members } = this;
    const now = performance.now();
    const lack = members.connected ? this.lack() : 'NATS is out of reach';
    this.lackingSince = lack === undefined ? undefined : (this.lackingSince ?? now);
    if (lack && now - (this.lackingSince as number) > members.patienceMs) throw new TrikeyError('unavailable', lack);

    const due = new Map<string, number[]>();
    for (const [worker, assignment] of this.assignments) {
      const member = members.worker(worker);
      if (!member || !members.isLive(worker) || !members.connected) continue;
      this.noteProcess(assignment, member.id);
      if (assignment.activeAt > 0 && (member.tasks ?? 0) > 0) assignment.activeAt = now;
      const left = assignment.files.filter((file) => !assignment.done.has(file));
      // An idle worker with tasks left has lost them, or its word of them was lost, as when NATS restarts.
      if (left.length === 0 || (assignment.activeAt > 0 && now - assignment.activeAt < 1.5 * members.timeoutMs))
        continue;
      if (++assignment.rounds > MAX_ROUNDS) {
        const cause = `${worker} was given index file ${left[0]} ${MAX_ROUNDS} times, and died or never answered; see its log`;
        throw new TrikeyError('unavailable', cause);
      }
      assignment.activeAt = now;
      due.set(worker, left);
    }
    return due;
  }

  /** Says which of the files have no live replica, if any. */
  lack(): string | undefined {
    const slots = this.files.map((file) => slotOf(this.shard, file));
    return lackOfReplicas(this.members, this.placement, slots);
  }

  private holders(file: number): string[] {
    return this.placement[slotOf(this.shard, file)];
  }

  private isDone(worker: string, file: number): boolean {
    const { done, workerId } = this.assignments.get(worker) as Assignment;
    return done.has(file) && workerId === this.members.worker(worker)?.id;
  }

  /** A worker that has restarted may have come back with an empty disk, so what it had done is done again. */
  private noteProcess(assignment: Assignment, workerId: string): void {
    if (assignment.workerId === workerId) return;
    Object.assign(assignment, { workerId, done: new Set(), activeAt: 0 });
  }
}
