"""Real nodes in their own processes, and a probe node to talk to them."""

import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path

import rclpy
import yaml
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from bci_core.settings import flatten


class Graph:
    """Everything runs in a ROS namespace of its own. Use it through the `graph` fixture."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.namespace = f"/test_{uuid.uuid4().hex[:8]}"
        self.processes = []
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context, signal_handler_options=SignalHandlerOptions.NO)
        self.probe = rclpy.create_node("probe", namespace=self.namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.probe)

    def start(self, module, **parameters):
        """Start the node in `module`, such as "bci_decoding.nodes.decoder"."""
        path = self.folder / f"parameters-{len(self.processes)}.yaml"
        path.write_text(yaml.safe_dump({"/**": {"ros__parameters": flatten(parameters)}}))
        options = ["--params-file", str(path)] if parameters else []
        return self.spawn(
            [sys.executable, "-m", module, "--ros-args", "-r", f"__ns:={self.namespace}", *options]
        )

    def spawn(self, command, **options):
        """Start any process; its output goes to the file `process.log`."""
        log = self.folder / f"process-{len(self.processes)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options)
        process.log = log
        self.processes.append(process)
        return process

    def collect(self, topic):
        """A list that fills, while the graph waits, with what arrives on one of `bci_core.nodes.topics`."""
        seen = []
        self.probe.create_subscription(
            topic.message_type, topic.name, lambda message: seen.append(topic.decode(message)), topic.qos
        )
        return seen

    def sender(self, topic, subscribers=1):
        publisher = self.probe.create_publisher(topic.message_type, topic.name, topic.qos)
        self.until(lambda: publisher.get_subscription_count() >= subscribers, f"a subscriber to {topic.name}")
        return lambda value: publisher.publish(topic.encode(value))

    def call(self, service):
        client = self.probe.create_client(Trigger, service)
        self.until(client.service_is_ready, f"the service {service}")
        answer = client.call_async(Trigger.Request())
        self.until(answer.done, f"an answer from {service}")
        return answer.result()

    def until(self, condition, what="the condition", timeout=60):
        deadline = time.monotonic() + timeout
        while not condition():
            if time.monotonic() > deadline:
                logs = "\n".join(process.log.read_text() for process in self.processes)
                raise AssertionError(f"waited {timeout} s for {what}\n{logs}")
            self.executor.spin_once(timeout_sec=0.01)

    def wait(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() >= end, timeout=seconds + 60)

    def close(self):
        for process in self.processes:
            process.send_signal(signal.SIGCONT)
            process.terminate()
        for process in self.processes:
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self.executor.shutdown()
        self.probe.destroy_node()
        self.context.try_shutdown()
