"""Trains on a pretend GPU, and prints the copies to it for each gradient step: python pretend_gpu.py KEYS [KEYS ...]

Its tensors compute on the CPU. Like CUDA's, they refuse to mix with CPU tensors and to become numpy arrays. A backend
cannot be taken out of torch again, so this needs a process of its own.
"""

import json
import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import torch
from torch.optim.optimizer import register_optimizer_step_post_hook
from torch.utils._python_dispatch import return_and_correct_aliasing
from torch.utils._pytree import tree_leaves, tree_map
from torch.utils.backend_registration import _setup_privateuseone_for_python_backend

_setup_privateuseone_for_python_backend("pretend")
DEVICE, COUNTS, aten = torch.device("pretend:0"), Counter(), torch.ops.aten
TAKE_CPU_INDICES = aten.index.Tensor, aten.index_put_.default, aten.index_put.default, aten._index_put_impl_.default


class OnGpu(torch.Tensor):
    __torch_function__ = torch._C._disabled_torch_function_impl

    def __new__(cls, held):
        layout = {"strides": held.stride(), "storage_offset": held.storage_offset(), "dtype": held.dtype}
        tensor = torch.Tensor._make_wrapper_subclass(cls, held.shape, device=DEVICE, **layout)
        tensor.held = held
        return tensor

    def __repr__(self):
        return f"OnGpu({self.held})"

    def tolist(self):
        return self.held.tolist()

    def __tensor_flatten__(self):
        return ["held"], None

    @staticmethod
    def __tensor_unflatten__(inner, *_):
        return OnGpu(inner["held"])

    @classmethod
    def __torch_dispatch__(cls, operation, types, args=(), kwargs=None):
        kwargs = dict(kwargs or {})
        tensors = [each for each in tree_leaves((args, kwargs)) if isinstance(each, torch.Tensor)]
        if from_cpu := [each for each in tensors if not isinstance(each, OnGpu) and each.ndim]:
            if operation is not aten.copy_.default and operation not in TAKE_CPU_INDICES:
                raise RuntimeError(f"{operation} got tensors on two devices")
            COUNTS["copies"] += len(from_cpu) * isinstance(args[0], OnGpu)
        leaves = kwargs.get("device") is not None and torch.device(kwargs["device"]).type == "cpu"
        if "device" in kwargs:
            kwargs["device"] = "cpu"
        plain, named = tree_map(lambda each: each.held if isinstance(each, OnGpu) else each, (args, kwargs))
        own = {id(each.held if isinstance(each, OnGpu) else each): each for each in tensors}
        result = operation(*plain, **named)

        def wrapped(each):
            if not isinstance(each, torch.Tensor) or leaves:
                return each
            return own[id(each)] if id(each) in own and operation._schema.is_mutable else OnGpu(each)

        if torch.Tag.inplace_view in operation.tags:  # such as squeeze_, after which the wrapper has another shape
            return return_and_correct_aliasing(operation, args, kwargs, args[0])
        return tree_map(wrapped, result)


def on_cpu(operation):
    def kernel(*args, **kwargs):
        return OnGpu(operation(*args, **kwargs | {"device": "cpu"}))

    return kernel


def copied(source, target, non_blocking=False):
    COUNTS["copies"] += not isinstance(source, OnGpu)
    getattr(target, "held", target).copy_(getattr(source, "held", source))
    return target


LIBRARY = torch.library.Library("aten", "IMPL")
for name in ("empty.memory_format", "empty_strided", "arange", "arange.start", "arange.start_step", "rand"):
    packet, _, overload = name.partition(".")
    LIBRARY.impl(name, on_cpu(getattr(getattr(aten, packet), overload or "default")), "PrivateUse1")
LIBRARY.impl("_copy_from", copied, "PrivateUse1")


def count_step(optimizer, *_):
    assert all(isinstance(weight, OnGpu) for group in optimizer.param_groups for weight in group["params"])
    COUNTS["steps"] += 1


def trained(keys):
    from colonnade.training.algorithm import Resources
    from tests.training.jobs import plan_of

    plan = plan_of("workers=0", "validation.count=1", *keys.split())
    plan = replace(plan, resources=Resources(gpus=1))
    with closing(plan.start()) as trainer:
        before = trainer.engine.policy().weights
        trainer.step()
        first = COUNTS["steps"]
        trainer.engine.restore(trainer.engine.state(), trainer.steps)
        COUNTS.clear()
        trainer.step()
        trainer.validate()
        changed = any(not np.array_equal(before[name], own) for name, own in trainer.engine.policy().weights.items())
    found = {"copies": COUNTS["copies"] / COUNTS["steps"], "first_steps": first, "steps": COUNTS["steps"]}
    COUNTS.clear()
    return found | {"changed": changed}


if __name__ == "__main__":
    from colonnade.cluster.connection import Needs, connect

    register_optimizer_step_post_hook(count_step)
    with (
        patch("ray.rllib.core.learner.torch.torch_learner.get_device", return_value=DEVICE),
        patch("colonnade.training.devices.GPU", DEVICE),
        connect({}, Needs()),
    ):
        print(json.dumps([trained(keys) for keys in sys.argv[1:]]))
