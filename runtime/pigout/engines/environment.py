"""The environment variables of a task's process, under any engine."""

TASK_ENVIRONMENT = {
    # Each task is one thread: the slots, or YARN, say how many run.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # glibc would hand each chunk's memory back to the system, and fault it in again for the next.
    "MALLOC_MMAP_THRESHOLD_": str(16 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}
