<?xml version="1.0"?>
<package format="3">
  <name>bci_decoding</name>
  <version>0.1.0</version>
  <description>Filters, decoders, training, evaluation and model files.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>bci_acquisition</exec_depend>
  <exec_depend>bci_core</exec_depend>
  <exec_depend>python3-joblib</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numba</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-sklearn</exec_depend>
  <!-- From pip, for want of a usable rosdep key: mne, pyriemann, pywavelets, threadpoolctl -->
  <!-- Optional, from pip: torch -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
