// @vitest-environment happy-dom
import { testCanvasElements } from '../../../support/dom-canvas-tests.ts';

testCanvasElements();
