"""RK-GRASP and its two baselines, as one worker runs them. They know no file, plugin or terminal."""
