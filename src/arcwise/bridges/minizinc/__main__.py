"""What the solver configuration tells MiniZinc to run."""

from arcwise.bridges.minizinc.executable import main

if __name__ == "__main__":
    main()
