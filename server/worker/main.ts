// The entry point of a worker thread.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { Host } from './host.ts';
import type { Started, ToWorker, WorkerSetup } from './messages.ts';
import { warmUp } from './warm-up.ts';

const port = parentPort as MessagePort;
port.postMessage({ type: 'started', refusal: warmUp(workerData as WorkerSetup) } satisfies Started);
const host = new Host(
  workerData as WorkerSetup,
  (message, transfer) => port.postMessage(message, transfer),
  () => receiveMessageOnPort(port)?.message,
);
port.on('message', (message: ToWorker) => host.receive(message));
