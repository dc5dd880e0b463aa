"""Trains the finder or the outliner on files of records that prepare.py made, and writes its weights."""
import argparse
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray

from network import UNet
from records import RECORD
from tasks import finder_loss, outliner_loss

# For AdamW with a one-cycle schedule.
BATCH = 24
PEAK_LEARNING_RATE, WARM_UP_SHARE = 4e-3, 0.05  # the rate rises over that share of the steps, and then falls linearly
WEIGHT_DECAY, ADAM_BETAS = 0.03, (0.9, 0.98)
MOST_GRADIENT_NORM = 5
START_LOG_ODDS = -3  # a probability of 5 %, since most pixels lie outside an artery
REPORT_STEPS = 500


@dataclass
class Task:
    inputs: int
    outputs: int
    widths: tuple[int, int, int, int]
    loss: Callable[[torch.nn.Module, Generator, NDArray[Any]], torch.Tensor]
    volunteer_share: float  # of each batch


TASKS = {
    "finder": Task(2, 4, (16, 32, 48, 64), finder_loss, 0.33),
    "outliner": Task(3, 8, (16, 48, 64, 96), outliner_loss, 0.125),
}


def drawn(rng: Generator, files: list[NDArray[Any]], count: int) -> list[NDArray[Any]]:
    sizes = np.array([len(file) for file in files])
    return [files[i][rng.integers(sizes[i])][None] for i in rng.choice(len(files), count, p=sizes / sizes.sum())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("output", type=Path, help="the weights; a checkpoint goes beside them")
    parser.add_argument("--simulated", type=Path, nargs="+", required=True)
    parser.add_argument("--volunteers", type=Path, nargs="+", required=True)
    parser.add_argument("--steps", type=int, required=True)
    parser.add_argument("--start", type=Path, help="a checkpoint to go on from")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    task, rng = TASKS[options.task], np.random.default_rng(options.seed)
    torch.manual_seed(options.seed)
    simulated = [np.memmap(path, RECORD, "r") for path in options.simulated]
    volunteers = [np.memmap(path, RECORD, "r") for path in options.volunteers]

    network = UNet(task.inputs, task.outputs, task.widths).to(memory_format=torch.channels_last)
    torch.nn.init.constant_(network.head.bias[:1] if options.task == "finder" else network.head.bias, START_LOG_ODDS)
    if options.start:
        network.load_state_dict(torch.load(options.start))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY, betas=ADAM_BETAS)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, PEAK_LEARNING_RATE, options.steps, pct_start=WARM_UP_SHARE, anneal_strategy="linear",
        cycle_momentum=False)
    real, losses, start = round(BATCH * task.volunteer_share), [], time.monotonic()
    for step in range(1, options.steps + 1):
        batch = np.concatenate(drawn(rng, simulated, BATCH - real) + drawn(rng, volunteers, real))
        loss = task.loss(network, rng, batch)
        optimiser.zero_grad(set_to_none=True)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), MOST_GRADIENT_NORM)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % REPORT_STEPS == 0 or step == options.steps:
            mean_loss = np.mean(losses[-REPORT_STEPS:])
            print(f"step {step}: loss {mean_loss:.3f}, {time.monotonic() - start:.0f} s", flush=True)
            torch.save(network.state_dict(), options.output.with_suffix(".checkpoint"))
            network.write(options.output)


if __name__ == "__main__":
    main()
