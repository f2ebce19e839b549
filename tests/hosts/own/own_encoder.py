"""An encoder that counts, among its weights, the minibatches that it has learned from."""

import torch
from own_pause import pause


class Counting(torch.nn.Module):
    def __init__(self, row_features, column_features, width, trial):
        super().__init__()
        self.rows, self.columns = torch.nn.Linear(row_features, width), torch.nn.Linear(column_features, width)
        self.register_buffer("minibatches", torch.zeros(1))
        self.trial = trial

    def forward(self, graph):
        if torch.is_grad_enabled():
            if torch.distributed.is_initialized():
                pause("learning", int(self.minibatches))
            elif self.minibatches >= 2:  # so the trial has validated
                pause(f"trial{self.trial}")
            self.minibatches += 1
        return {"row": self.rows(graph["row"].x), "column": self.columns(graph["column"].x)}
