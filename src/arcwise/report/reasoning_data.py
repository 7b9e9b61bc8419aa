"""Explanations as data that JSON can hold."""

from __future__ import annotations

from typing import Any

from arcwise.explain.steps import Addend, Reasoning, Statement, Step
from arcwise.report.json_data import domain_data, rule_data, settings_data
from arcwise.report.phrases import fact_words


def reasoning_data(reasoning: Reasoning) -> dict[str, Any]:
    concluded = reasoning.concluded
    return {
        "concluded": None if concluded is None else _fact_data(concluded),
        "constraints": [rule_data(rule) for rule in reasoning.constraints],
        "minimal": reasoning.minimal,
        "choices": settings_data(reasoning.choices),
        "exclusions": settings_data(reasoning.exclusions),
        "steps": [_step_data(step) for step in reasoning.steps],
    }


def _step_data(step: Step) -> dict[str, Any]:
    return {
        "constraint": None if step.constraint is None else rule_data(step.constraint),
        "given": [_fact_data(fact) for fact in step.given],
        "supposed": [_fact_data(fact) for fact in step.supposed],
        "steps": [_step_data(each) for each in step.steps],
        "together": [rule_data(rule) for rule in step.together],
        "circular": step.circular,
        "added": [_addend_data(each) for each in step.added],
        "least": step.least,
        "concluded": _fact_data(step.concluded),
    }


def _addend_data(addend: Addend) -> dict[str, Any]:
    terms = [[w, name, None if v is None else domain_data(v)] for w, name, v in addend.terms]
    return addend._asdict() | {"constraint": rule_data(addend.constraint), "terms": terms}


def _fact_data(fact: Statement) -> dict[str, Any]:
    ruled_out = {name: domain_data(values) for name, values in fact.rules_out.items()}
    return {"text": fact_words(fact), "rules_out": ruled_out}
