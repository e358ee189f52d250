"""The compiled searches that plan one section at a time.

They restate the model's yearly step for speed; the model's own replay audits what they choose.
"""
