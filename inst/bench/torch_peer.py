"""The PyTorch side of speed.R: the same networks, on one thread. Prints seconds."""

import statistics
import sys
import time
from typing import Callable, Iterator

import torch
from torch import nn
from torch.nn import functional

torch.set_num_threads(1)
torch.manual_seed(1)


def network(inputs: int, width: int, activation: Callable[[], nn.Module]) -> nn.Sequential:
    layers: list[nn.Module] = []
    for below in (inputs, width, width):
        layers += [nn.Linear(below, width), activation()]
    for layer in layers[::2]:
        nn.init.xavier_uniform_(layer.weight)
    return nn.Sequential(*layers, nn.Linear(width, 1), nn.Flatten(0))


def batches(rows: int, size: int) -> Iterator[torch.Tensor]:
    while True:
        yield from torch.randperm(rows)[: rows // size * size].view(-1, size)


def train(
    model: nn.Module,
    loss_of: Callable[[torch.Tensor], torch.Tensor],
    dealt: Iterator[torch.Tensor],
    steps: int,
    rate: float,
    penalty: float = 0.0,
) -> float:
    """Takes Adam steps with a falling rate, and returns the seconds that they took."""
    weights = [p for p in model.parameters() if p.dim() == 2]
    biases = [p for p in model.parameters() if p.dim() == 1]
    groups = [{"params": weights, "weight_decay": 2 * penalty}, {"params": biases}]
    optimiser = torch.optim.Adam(groups, betas=(0.9, 0.99))
    start = time.perf_counter()
    for step in range(steps):
        for group in optimiser.param_groups:
            group["lr"] = rate * (1 - step / steps)
        optimiser.zero_grad(set_to_none=True)
        loss_of(next(dealt)).backward()
        optimiser.step()
    return time.perf_counter() - start


def time_step(width: int, batch: int) -> None:
    x, y = torch.randn(20000, 20), torch.randn(20000)
    model = network(20, width, nn.Tanh)
    dealt = batches(len(y), batch)

    def loss_of(rows: torch.Tensor) -> torch.Tensor:
        return functional.mse_loss(model(x[rows]), y[rows])

    print(statistics.median(train(model, loss_of, dealt, 300, 0.001) for _ in range(5)) / 300)


def time_algorithm(path: str, steps: int) -> None:
    """Algorithm 1 at gamma = 0.9 with a floor of 16. Also prints the rule's regret."""
    with open(path, encoding="utf-8") as lines:
        table = torch.tensor([[float(cell) for cell in line.split()] for line in lines])
    x, target, tau = table[:, :1], table[:, 1], table[:, 2]
    gamma, floor, penalty = 0.9, 16.0, 0.01
    g, alpha = network(1, 32, nn.Tanh), network(1, 32, nn.ReLU)
    dealt = batches(len(target), 64)

    def squared_loss(rows: torch.Tensor) -> torch.Tensor:
        return functional.mse_loss(g(x[rows]), target[rows])

    seconds = train(g, squared_loss, dealt, steps, 0.01, penalty)
    initial, label, size = g(x).detach(), (target > 0).float(), target.abs()

    def alpha_loss(rows: torch.Tensor) -> torch.Tensor:
        logit = (functional.softplus(alpha(x[rows])) + floor) * initial[rows]
        return functional.binary_cross_entropy_with_logits(logit, label[rows], size[rows])

    seconds += train(alpha, alpha_loss, dealt, steps, 0.01)
    sharpness = functional.softplus(alpha(x)).detach() + floor

    def policy_loss(rows: torch.Tensor) -> torch.Tensor:
        effect, wanted = g(x[rows]), target[rows]
        value = (wanted * torch.sigmoid(sharpness[rows] * effect)).mean()
        return (1 - gamma) * functional.mse_loss(effect, wanted) - gamma * value

    seconds += train(g, policy_loss, dealt, steps, 0.005, (1 - gamma) * penalty)
    print(seconds)
    print((tau.clamp(min=0) - (g(x) > 0) * tau).mean().item())


if sys.argv[1] == "step":
    time_step(int(sys.argv[2]), int(sys.argv[3]))
else:
    time_algorithm(sys.argv[2], int(sys.argv[3]))
