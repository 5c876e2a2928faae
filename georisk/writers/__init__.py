"""The slow last steps of saving, which know nothing of risk. Internal.

They import little, so that a `second_process` can do them while the first goes on computing.
"""
