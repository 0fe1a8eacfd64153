// The entry point of a worker thread.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Host } from './host.ts';
import type { ToWorker, WorkerSetup } from './messages.ts';
import { warmUp } from './warm-up.ts';

warmUp(workerData as WorkerSetup);
const port = parentPort as MessagePort;
const host = new Host(workerData as WorkerSetup, (message, transfer) => port.postMessage(message, transfer));
port.on('message', (message: ToWorker) => host.receive(message));
